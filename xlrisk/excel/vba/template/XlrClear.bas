Option Explicit
Option Private Module

' Removes the fictional example. XlrExample says what that is, and formulas on Start say which sheets have changed.

Private Const SURE As String = "Remove the fictional example from every sheet, with any results of it? This cannot be undone."

Private Function FindSheet(ByVal sheetName As String) As Object
    Dim candidate As Object
    Set FindSheet = Nothing
    For Each candidate In XlrUsersBook().Worksheets
        If candidate.Name = sheetName Then Set FindSheet = candidate
    Next candidate
End Function

Private Function SheetStates() As Variant
    On Error GoTo NoStart
    XlrCalculate
    SheetStates = XlrUsersBook().Worksheets("Start").Range(XLR_STATES).Value
    Exit Function
NoStart:
    SheetStates = XlrAsTable(Array("", ""))
End Function

Private Function StateOf(ByRef states As Variant, ByVal sheetName As String) As String
    Dim r As Long, c As Long
    c = LBound(states, 2)
    For r = LBound(states, 1) To UBound(states, 1)
        If VarType(states(r, c)) = vbString And VarType(states(r, c + 1)) = vbString Then
            If states(r, c) = sheetName Then StateOf = states(r, c + 1)
        End If
    Next r
End Function

' A sheet of which Start says anything else, or nothing, may hold the user's figures.
Private Function IsUntouched(ByRef states As Variant, ByVal sheetName As String) As Boolean
    IsUntouched = (StateOf(states, sheetName) = XLR_EXAMPLE Or StateOf(states, sheetName) = XLR_EMPTY)
End Function

' The sheets that came with the example and have been changed since.
Public Function XlrChangedSheets() As String
    Dim states As Variant, entry As Variant, sheetName As String, found As String
    states = SheetStates()
    For Each entry In Split(XlrExampleSheets(), vbLf)
        sheetName = Split(entry, vbTab)(0)
        If Not FindSheet(sheetName) Is Nothing Then
            If Not IsUntouched(states, sheetName) Then found = found & ", " & sheetName
        End If
    Next entry
    XlrChangedSheets = Mid$(found, 3)
End Function

' parts: the sheet's name, its three lines of guidance, and its headers. Start knows nothing of columns far to the right.
Private Sub EmptySheet(ByVal sheet As Worksheet, ByRef parts As Variant, ByVal wholly As Boolean)
    Dim i As Long
    XlrRemoveFilter sheet
    If wholly Then sheet.UsedRange.ClearContents Else sheet.Range(XLR_WATCHED).ClearContents
    For i = 1 To UBound(parts)
        If i < 4 Then sheet.Cells(i, 1).Value = XlrUnescape(parts(i)) Else sheet.Cells(4, i - 3).Value = XlrUnescape(parts(i))
    Next i
End Sub

' parts: the sheet's name, the assumption's, the example's value and the usual one. Any other value is the user's.
Private Sub ResetValue(ByVal sheet As Worksheet, ByRef parts As Variant)
    Dim table As Variant, r As Long, c As Long, cell As Range, usual As Variant
    table = sheet.Range("A1:D300").Value
    c = LBound(table, 2)
    usual = XlrDecodeCell(parts(3))
    For r = LBound(table, 1) To UBound(table, 1)
        If VarType(table(r, c + 3)) = vbString And VarType(table(r, c + 1)) = VarType(XlrDecodeCell(parts(2))) Then
            If table(r, c + 3) = parts(1) And table(r, c + 1) = XlrDecodeCell(parts(2)) Then
                Set cell = sheet.Cells(r - LBound(table, 1) + 1, 2)
                If Len(CStr(usual)) = 0 Then cell.ClearContents Else cell.Value = usual
            End If
        End If
    Next r
End Sub

' They would pass for results of the user's banks, and the next run would compare itself with them.
' A sheet that the user has renamed or copied, such as a corrected mapping, has the marker too, and stays.
Private Sub DeleteResults()
    Dim sheet As Object, found As String, sheetName As Variant, known As String
    known = vbTab & XlrResultSheets() & vbTab
    For Each sheet In XlrUsersBook().Worksheets
        If sheet.Range("A1").Formula = XLR_MARKER And InStr(known, vbTab & sheet.Name & vbTab) > 0 Then found = found & vbLf & sheet.Name
    Next sheet
    If Len(found) = 0 Then Exit Sub
    For Each sheetName In Split(Mid$(found, 2), vbLf)
        XlrDeleteSheet FindSheet(CStr(sheetName))
    Next sheetName
End Sub

' Returns nothing on success, or else what the user must know. The results go with the first sheet, which has the banks.
Public Function XlrRemoveExample(ByVal changedToo As Boolean) As String
    Dim states As Variant, entries As Variant, entry As Variant, parts As Variant, sheet As Object, place As String
    On Error GoTo Failed
    states = SheetStates()
    entries = Split(XlrExampleSheets(), vbLf)
    XlrHush
    For Each entry In entries
        parts = Split(entry, vbTab)
        place = " on the sheet " & parts(0)
        Set sheet = FindSheet(parts(0))
        If Not sheet Is Nothing Then
            If StateOf(states, parts(0)) <> XLR_EMPTY And (changedToo Or IsUntouched(states, parts(0))) Then EmptySheet sheet, parts, Not IsUntouched(states, parts(0))
        End If
    Next entry
    For Each entry In Split(XlrExampleValues(), vbLf)
        parts = Split(entry, vbTab)
        place = " on the sheet " & parts(0)
        Set sheet = FindSheet(parts(0))
        If Not sheet Is Nothing Then ResetValue sheet, parts
    Next entry
    place = " at the result sheets"
    If changedToo Or StateOf(states, Split(entries(0), vbTab)(0)) = XLR_EXAMPLE Then DeleteResults
    GoTo Done
Failed:
    XlrRemoveExample = "Clear example stopped" & place & ", so some of the example is left. " & Err.Description
Done:
    XlrRestoreSettings
    XlrCalculateIfManual
    Application.ScreenUpdating = True
End Function

Public Sub XlrAskToClear()
    Dim changed As String, answer As Long
    changed = XlrChangedSheets()
    If Len(changed) > 400 Then changed = Left$(changed, 400) & "..."
    If Len(changed) = 0 Then
        answer = MsgBox(SURE, vbOKCancel + vbQuestion, "xlrisk")
    Else
        answer = MsgBox("These sheets have been changed, and may hold your own figures: " & changed & "." & vbLf & vbLf & "Empty them too, and delete the result sheets? No keeps them as they are, and removes the rest of the example. Neither can be undone.", vbYesNoCancel + vbExclamation + vbDefaultButton2, "xlrisk")
    End If
    If answer = vbOK Or answer = vbYes Or answer = vbNo Then XlrTell XlrRemoveExample(answer = vbYes)
End Sub
