Option Explicit
Option Private Module

' What a formula shows: its result or an error value; and its help.

' The function wizard would calculate at each key. Its sign, a disabled command, also holds while a workbook opens.
' So only a cell that has no formula yet is spared, which nothing but the wizard calculates.
Public Sub XlrRefuseInWizard()
    XlrBeginCall
    If IsBeingEdited() Then Err.Raise XLR_FAILURE, "xlrisk", "Not calculated in the function wizard. Press OK, or Recalculate."
End Sub

Private Function IsBeingEdited() As Boolean
    Dim cell As Range
    On Error GoTo NotKnown
    Set cell = XlrCallingRange()
    If cell Is Nothing Then Exit Function
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    IsBeingEdited = Not cell.Cells(1, 1).HasFormula
NotKnown:
End Function

' An answer's first row is the note, and the rest is the result.
Public Function XlrResult(ByVal answer As String) As Variant
    Dim rowEnd As Long
    rowEnd = InStr(answer, vbLf)
    XlrSetNote XlrDecodeCell(Left$(answer, rowEnd - 1))
    XlrResult = XlrSized(XlrDecodeTable(Mid$(answer, rowEnd + 1)))
End Function

' What a formula shows when it gets no answer. It has the shape of Python's own errors.
Public Function XlrFailure(ByVal reason As String, Optional ByRef show As Variant, Optional ByRef height As Variant) As Variant
    Dim table(1 To 2, 1 To 1) As Variant
    If AsksForMessages(show) Then
        XlrFailure = "Error: " & reason
        Exit Function
    End If
    XlrSetNote reason
    If IsMissing(height) Then
        table(1, 1) = XlrErrorValue(2015)
        table(2, 1) = Left$(reason, 255)
        XlrFailure = XlrSized(table)
    Else
        XlrFailure = XlrErrorValue(2015)
    End If
End Function

Private Function AsksForMessages(Optional ByRef show As Variant) As Boolean
    On Error GoTo NotText
    If Not IsMissing(show) Then AsksForMessages = (LCase$(CStr(show)) = "messages" Or LCase$(CStr(show)) = "status")
NotText:
End Function

' Help for the function wizard. Excel forgets it on closing, and refuses it to an add-in while that is hidden.
Public Function XlrRegisterHelp() As Boolean
    Dim wasSaved As Boolean, wasAddIn As Boolean
    If Not XlrIsExcel() Then Exit Function
    On Error Resume Next  ' formulas work without help
    wasSaved = ThisWorkbook.Saved
    wasAddIn = ThisWorkbook.IsAddin
    Application.ScreenUpdating = False
    If wasAddIn Then ThisWorkbook.IsAddin = False
    XlrDescribeFunctions
    XlrRegisterHelp = (Err.Number = 0)
    If wasAddIn Then ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = wasSaved
    Application.ScreenUpdating = True
End Function

Public Sub XlrDescribe(ByVal functionName As String, ByVal help As String, ByRef argumentHelp As Variant)
    Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName, Description:=help, Category:="xlrisk", ArgumentDescriptions:=argumentHelp
End Sub
