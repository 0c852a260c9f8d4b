Option Explicit
Option Private Module

' Carries out the steps of xlrisk/report/finish.py, once the result sheets are painted. It decides nothing.

Private book As Workbook
Private warningColor As Long

' The sheet stays, so that formulas which point at it show #N/A, and work again once it has results.
Private Sub Retire(ByVal sheet As Worksheet)
    Dim used As Range, figures As Range
    XlrRemoveFilter sheet
    XlrDeleteCharts sheet
    Set used = sheet.UsedRange
    If used.Rows.Count > 3 Then
        Set figures = sheet.Range(sheet.Cells(4, 1), sheet.Cells(used.Rows.Count, used.Columns.Count))
        figures.UnMerge
        figures.Formula = "=NA()"
    End If
    On Error Resume Next  ' it is marked in any case
    sheet.Visible = False
End Sub

' spec: 2 how every warning starts, 3 its colour, 4 the warning, 5 whether the figures go
Private Function IsMarked(ByVal sheet As Worksheet, ByRef spec As Variant) As Boolean
    Dim title As Range, words As String
    On Error GoTo Failed
    If sheet.ProtectContents Then Exit Function
    Set title = sheet.Range(IIf(Len(sheet.Range("A2").Formula) > 0, "A2", "B2"))
    words = title.Formula
    If InStr(words, spec(2)) <> 1 Then
        title.Value = spec(4) & words
    ElseIf spec(5) And InStr(words, spec(4)) <> 1 Then
        title.Value = spec(4) & Mid$(words, InStr(words, ". ") + 2)
    Else
        IsMarked = True
        Exit Function
    End If
    title.Font.Size = 12
    title.Font.Color = vbWhite
    title.MergeArea.Interior.Color = spec(3)
    title.RowHeight = 48
    XlrColorTab sheet, spec(3)
    If spec(5) Then Retire sheet
    IsMarked = True
Failed:
End Function

' spec: 1 what A1 of a result sheet holds, and from 6 the sheets' names. Returns those that could not be marked.
Private Function MarkOutdated(ByRef spec As Variant) As String
    Dim sheet As Worksheet, listed As String, failed As String, i As Long
    warningColor = spec(3)
    For i = 6 To UBound(spec)
        listed = listed & "/" & LCase$(spec(i)) & "/"
    Next i
    For Each sheet In book.Worksheets
        If InStr(listed, "/" & LCase$(sheet.Name) & "/") > 0 Then
            If sheet.Range("A1").Formula = spec(1) Then
                If Not IsMarked(sheet, spec) Then failed = failed & ", " & sheet.Name
            End If
        End If
    Next sheet
    MarkOutdated = failed
End Function

' A sheet that the user has hidden stays so.
Private Sub Dress(ByVal sheet As Worksheet, ByRef spec As Variant)
    On Error Resume Next  ' Excel may refuse a print area on a computer without a printer
    If XlrTabColor(sheet) = warningColor Then sheet.Visible = True
    XlrColorTab sheet, spec(2)
    XlrSetPrintArea sheet, CStr(spec(3))
End Sub

Private Sub AddLink(ByVal cell As Range, ByVal target As String)
    On Error Resume Next  ' the cell names the sheet in any case
    XlrLinkCell cell, target
End Sub

' A half-drawn chart might mislead, so it goes.
Private Function IsDrawn(ByVal sheet As Worksheet, ByRef spec As Variant) As Boolean
    On Error GoTo Failed
    If spec(0) = "plot" Then
        XlrAddPlot sheet, spec
    Else
        XlrShadeChart sheet, spec
    End If
    IsDrawn = True
    Exit Function
Failed:
    XlrDeleteCharts sheet
End Function

' Each sheet follows the one before it, wherever the first one stands.
Private Sub PutInOrder(ByRef spec As Variant)
    Dim i As Long
    On Error Resume Next  ' the contents lead to a sheet wherever it is
    For i = 2 To UBound(spec)
        XlrMoveAfter book.Worksheets(CStr(spec(i))), book.Worksheets(CStr(spec(i - 1)))
    Next i
    If UBound(spec) > 0 Then book.Worksheets(CStr(spec(1))).Activate
End Sub

' Returns a remark for the user, if any.
Public Function XlrFinishRun(ByVal target As Workbook, ByRef bridges As String, ByVal ticket As String) As String
    Dim encoded As Variant, spec As Variant, sheet As Worksheet, unmarked As String, lacking As String, remark As String
    On Error GoTo Failed
    Set book = target
    For Each encoded In Split(XlrAskThrough(bridges, "/runs/finish", ticket), vbLf)
        spec = XlrDecodeStep(CStr(encoded))
        Select Case spec(0)
            Case "outdated"
                unmarked = unmarked & MarkOutdated(spec)
            Case "sheet"
                Set sheet = book.Worksheets(CStr(spec(1)))
                Dress sheet, spec
            Case "link"
                AddLink sheet.Range(spec(1)), spec(2)
            Case "plot", "shade"
                If InStr(lacking & ",", ", " & sheet.Name & ",") = 0 Then
                    If Not IsDrawn(sheet, spec) Then lacking = lacking & ", " & sheet.Name
                End If
            Case "letter"
                XlrLetterCharts sheet, spec
            Case "order"
                PutInOrder spec
        End Select
    Next encoded
    If Len(unmarked) > 0 Then remark = " These sheets are out of date, but could not be marked as such: " & Mid$(unmarked, 3) & ". Unprotect them and run again."
    If Len(lacking) > 0 Then remark = remark & " Charts could not be drawn on " & Mid$(lacking, 3) & "."
    XlrFinishRun = remark
    Exit Function
Failed:
    XlrFinishRun = " The results are written, but sheets from earlier runs may not be marked as out of date: " & Err.Description
End Function
