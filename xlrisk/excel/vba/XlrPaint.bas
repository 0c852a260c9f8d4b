Option Explicit
Option Private Module

' Carries out the steps of xlrisk/report/paint.py. It decides nothing and calculates nothing.
' The results are painted on a draft sheet first, so that a failure or a cancellation leaves earlier ones as they were.

Private Const DRAFT As String = "~xlrisk-9f3a-0"  ' a name that nobody would choose

Private book As Workbook

Public Sub XlrDeleteSheet(ByVal sheet As Object)
    Dim alerts As Boolean
    alerts = Application.DisplayAlerts
    Application.DisplayAlerts = False
    sheet.Delete
    Application.DisplayAlerts = alerts
End Sub

Private Function FindSheet(ByVal sheetName As String) As Object
    Set FindSheet = Nothing
    On Error Resume Next
    Set FindSheet = book.Sheets(sheetName)
End Function

Private Function HasMarker(ByVal sheet As Object, ByVal marker As String) As Boolean
    On Error GoTo NotMarked
    HasMarker = (sheet.Range("A1").Formula = marker)
NotMarked:
End Function

' Stops the run, before anything has changed, unless the name is free or is xlrisk's own sheet.
Private Sub Claim(ByVal sheetName As String, ByVal marker As String)
    Dim sheet As Object, obstacle As String
    Set sheet = FindSheet(sheetName)
    If book.ProtectStructure Then
        obstacle = "The workbook is protected, so no sheet can be added. Unprotect it"
    ElseIf sheet Is Nothing Then
        Exit Sub
    ElseIf Not HasMarker(sheet, marker) Then
        obstacle = "The results need a sheet named """ & sheetName & """, and you have one of your own. Rename it"
    ElseIf sheet.ProtectContents Then
        obstacle = "The sheet """ & sheetName & """ is protected. Unprotect it"
    End If
    If Len(obstacle) > 0 Then Err.Raise XLR_FAILURE, "xlrisk", obstacle & " and press Run again. Nothing was changed."
End Sub

' An earlier result sheet is emptied, not deleted, so that formulas which point at it survive.
Private Function EmptySheet(ByVal sheetName As String) As Worksheet
    Dim sheet As Worksheet
    Set sheet = FindSheet(sheetName)
    If sheet Is Nothing Then
        Set sheet = XlrAddSheet(book, sheetName)
    Else
        XlrRemoveFilter sheet
        XlrDeleteCharts sheet
        sheet.Cells.UnMerge
        sheet.Cells.Clear
    End If
    Set EmptySheet = sheet
End Function

' The figures are whole without the chart. A half-drawn one might mislead, so it goes.
Private Function IsDrawn(ByVal sheet As Worksheet, ByRef spec As Variant) As Boolean
    On Error GoTo Failed
    XlrAddChart sheet, spec
    IsDrawn = True
    Exit Function
Failed:
    XlrDeleteCharts sheet
End Function

Private Sub SetUpView(ByVal sheet As Worksheet, ByVal frozenRows As Long)
    On Error Resume Next  ' a hidden sheet has no view
    book.Activate
    sheet.Activate
    If ActiveSheet.Name <> sheet.Name Then Exit Sub
    With ActiveWindow
        .DisplayGridlines = False
        .FreezePanes = False
        .Split = False
        .ScrollRow = 1
        .ScrollColumn = 1
        If frozenRows > 0 Then
            .SplitRow = frozenRows
            .SplitColumn = 1
            .FreezePanes = True
        End If
    End With
End Sub

Private Sub ShowSheet(ByVal sheetName As String)
    On Error Resume Next  ' as in SetUpView
    FindSheet(sheetName).Activate
End Sub

' Also one that an earlier run left, if Excel ended it.
Private Sub DeleteDraft()
    Dim sheet As Object
    Set sheet = FindSheet(DRAFT)
    On Error Resume Next
    If Not sheet Is Nothing Then XlrDeleteSheet sheet
End Sub

' Returns the number of the first step that is left.
Private Function PaintDraft(ByRef steps As Variant) As Long
    Dim spec As Variant, i As Long
    For i = 0 To UBound(steps)
        spec = XlrDecodeStep(steps(i))
        Select Case spec(0)
            Case "claim": Claim spec(1), spec(2)
            Case "draft"
                DeleteDraft
                XlrPaintOn XlrAddSheet(book, DRAFT)
            Case "progress": XlrShowProgress spec(1)
            Case "cells": XlrPutCells spec(1), Split(spec(4), spec(2)), spec(3)
            Case "format": XlrFormat spec(1), spec(2), spec(3)
            Case "sheet": Exit For
        End Select
    Next i
    PaintDraft = i
End Function

' Returns the sheets that lack a chart.
Private Function ReplaceResults(ByRef steps As Variant, ByVal first As Long) As String
    Dim spec As Variant, drafted As Worksheet, sheet As Worksheet, i As Long, lacking As String
    Set drafted = book.Worksheets(DRAFT)
    For i = first To UBound(steps)
        spec = XlrDecodeStep(steps(i))
        Select Case spec(0)
            Case "sheet"
                Set sheet = EmptySheet(spec(1))
                XlrPaintOn sheet
            Case "width": XlrSetWidth spec(1), spec(2), spec(3)
            Case "height": XlrSetHeight spec(1), spec(2)
            Case "copy": XlrCopyCells drafted.Range(spec(1))
            Case "merge": XlrMerge spec(1)
            Case "chart"
                If Not IsDrawn(sheet, spec) Then lacking = lacking & ", " & sheet.Name
            Case "page": XlrSetUpPage spec
            Case "break": XlrBreakPage spec(1)
            Case "view": SetUpView sheet, spec(1)
            Case "show"
                DeleteDraft
                ShowSheet spec(1)
        End Select
    Next i
    ReplaceResults = Mid$(lacking, 3)
End Function

' Returns a remark for the user, if any. The caller restores the settings, with XlrRestoreSettings.
Public Function XlrPaintRun(ByVal target As Workbook, ByRef bridges As String, ByVal ticket As String) As String
    Dim steps As Variant, inFront As String, outcome As String, problem As String, lacking As String, first As Long
    Set book = target
    steps = Split(XlrAskThrough(bridges, "/runs/paint", ticket & XlrBlock("date1904", XlrCountsFrom1904(book))), vbLf)
    inFront = book.ActiveSheet.Name
    On Error GoTo Failed
    outcome = "The results could not be written. Nothing was changed. "
    XlrHush
    first = PaintDraft(steps)
    outcome = "The result sheets are incomplete; do not use them. "
    lacking = ReplaceResults(steps, first)
    If Len(lacking) > 0 Then XlrPaintRun = "The results are written, but charts could not be drawn on " & lacking & "."
    Exit Function
Failed:
    problem = IIf(Err.Number = XLR_FAILURE, "", outcome) & Err.Description
    DeleteDraft
    ShowSheet inFront
    Err.Raise XLR_FAILURE, "xlrisk", problem
End Function
