Option Explicit
Option Private Module

' Carries out the steps of xlrisk/report/paint.py. It decides nothing and calculates nothing.
' Every sheet is painted as a draft first, so that a failure or a cancellation leaves earlier results as they were.

Private Const DRAFT As String = "~xlrisk-9f3a-"  ' and a number: a name that nobody would choose

Private book As Workbook

Public Sub XlrDeleteSheet(ByVal sheet As Object)
    Dim alerts As Boolean
    alerts = Application.DisplayAlerts
    Application.DisplayAlerts = False
    sheet.Delete
    Application.DisplayAlerts = alerts
End Sub

Private Function FindSheet(ByVal sheetName As String) As Object
    Dim candidate As Object
    Set FindSheet = Nothing
    For Each candidate In book.Sheets
        If LCase$(candidate.Name) = LCase$(sheetName) Then Set FindSheet = candidate
    Next candidate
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

' A draft becomes the result sheet, unless there is an earlier one. That is emptied and filled, not deleted, so that
' formulas which point at it survive.
Private Function PutInPlace(ByVal drafted As Worksheet, ByVal sheetName As String, ByVal filled As String) As Worksheet
    Dim sheet As Worksheet
    Set sheet = FindSheet(sheetName)
    If sheet Is Nothing Then
        drafted.Name = sheetName
        Set sheet = drafted
    Else
        XlrRemoveFilter sheet
        XlrDeleteCharts sheet
        sheet.Cells.UnMerge
        sheet.Cells.Clear
        XlrCopyCells drafted.Range(filled), sheet.Range("A1")
    End If
    Set PutInPlace = sheet
End Function

' The apostrophe keeps text as text, whatever it looks like.
Private Sub PutValues(ByVal area As Range, ByRef spec As Variant)
    Dim table() As Variant, r As Long, c As Long, position As Long
    ReDim table(1 To area.Rows.Count, 1 To area.Columns.Count)
    position = 2
    For r = 1 To UBound(table, 1)
        For c = 1 To UBound(table, 2)
            If VarType(spec(position)) <> vbString Then
                table(r, c) = spec(position)
            ElseIf Len(spec(position)) > 0 Then
                table(r, c) = "'" & spec(position)
            End If
            position = position + 1
        Next c
    Next r
    area.Value = table
End Sub

Private Sub SetPart(ByVal area As Range, ByVal part As String, ByVal setting As Variant)
    Select Case part
        Case "font": area.Font.Name = setting
        Case "size": area.Font.Size = setting
        Case "color": area.Font.Color = setting
        Case "bold": area.Font.Bold = setting
        Case "italic": area.Font.Italic = setting
        Case "fill": area.Interior.Color = setting
        Case "number": XlrSetNumberFormat area, setting
        Case "align": area.HorizontalAlignment = setting
        Case "vertical": area.VerticalAlignment = setting
        Case "wrap": area.WrapText = setting
        Case "indent": area.IndentLevel = setting
        Case "rule below": DrawRule area.Borders(xlEdgeBottom), setting
        Case "rule between rows": DrawRule area.Borders(xlInsideHorizontal), setting
        Case "rule left": DrawRule area.Borders(xlEdgeLeft), setting
        Case "rule between columns": DrawRule area.Borders(xlInsideVertical), setting
        Case "width": area.ColumnWidth = setting
        Case "height": area.RowHeight = setting
    End Select
End Sub

Private Sub SetAll(ByVal sheet As Worksheet, ByVal addresses As String, ByVal part As String, ByVal setting As Variant)
    Dim some As Variant
    For Each some In XlrAtOnce(addresses)
        SetPart sheet.Range(CStr(some)), part, setting
    Next some
End Sub

Private Sub DrawRule(ByVal edge As Object, ByVal ruleColor As Long)
    edge.LineStyle = xlContinuous
    edge.Weight = xlThin
    edge.Color = ruleColor
End Sub

' The figures are whole without the chart. A half-drawn one might mislead, so it goes.
Private Function IsDrawn(ByVal sheet As Worksheet, ByRef spec As Variant) As Boolean
    On Error GoTo Failed
    XlrAddChart sheet, spec
    IsDrawn = True
    Exit Function
Failed:
    XlrDeleteCharts sheet
End Function

Private Sub SetUpPage(ByVal sheet As Worksheet, ByRef spec As Variant)
    Dim wasAsking As Boolean
    On Error Resume Next  ' Excel refuses some of these on a computer without a printer
    XlrOwnPageSetup sheet
    wasAsking = True
    wasAsking = XlrAskPrinter(False)
    With sheet.PageSetup
        .PaperSize = xlPaperA4
        .Orientation = IIf(spec(1), xlLandscape, xlPortrait)
        .Zoom = False
        .FitToPagesWide = spec(2)
        .FitToPagesTall = spec(8)
        .LeftMargin = spec(4)
        .RightMargin = spec(4)
        .TopMargin = spec(5)
        .BottomMargin = spec(5)
    End With
    XlrSetPrintTitles sheet, spec(3)
    XlrSetFooter sheet, spec(6), spec(7)
    XlrAskPrinter wasAsking
    XlrSetFooter sheet, spec(6), spec(7)  ' again only if Excel dropped it while the printer was off
End Sub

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

Private Function DecodeStep(ByVal encoded As String) As Variant
    Dim codes As Variant, spec() As Variant, i As Long
    codes = Split(encoded, vbTab)
    ReDim spec(0 To UBound(codes))
    For i = 0 To UBound(codes)
        spec(i) = XlrDecodeCell(codes(i))
    Next i
    DecodeStep = spec
End Function

' Also those that an earlier run left, if Excel ended it.
Private Sub DeleteDrafts()
    Dim i As Long
    On Error Resume Next
    For i = book.Worksheets.Count To 1 Step -1
        If book.Worksheets(i).Name Like DRAFT & "#*" Then XlrDeleteSheet book.Worksheets(i)
    Next i
End Sub

Private Sub PaintDrafts(ByRef steps As Variant)
    Dim spec As Variant, sheet As Worksheet, i As Long, number As Long
    For i = 0 To UBound(steps)
        spec = DecodeStep(steps(i))
        Select Case spec(0)
            Case "claim"
                Claim spec(1), spec(2)
            Case "sheet"
                If number = 0 Then DeleteDrafts
                XlrShowProgress "Writing " & spec(1)
                number = number + 1
                Set sheet = XlrAddSheet(book, DRAFT & number)
            Case "values"
                PutValues sheet.Range(spec(1)), spec
            Case "format"
                SetAll sheet, spec(1), spec(2), spec(3)
        End Select
    Next i
End Sub

' Returns the sheets that lack a chart.
Private Function ReplaceResults(ByRef steps As Variant) As String
    Dim spec As Variant, sheet As Worksheet, i As Long, number As Long, sheetName As String, lacking As String
    For i = 0 To UBound(steps)
        spec = Split(steps(i), vbTab, 3)
        Select Case XlrDecodeCell(spec(0))
            Case "sheet"
                number = number + 1
                sheetName = XlrDecodeCell(spec(1))
            Case "values"
                Set sheet = PutInPlace(book.Worksheets(DRAFT & number), sheetName, XlrDecodeCell(spec(1)))
            Case "merge"
                sheet.Range(XlrDecodeCell(spec(1))).Merge
            Case "width", "height"
                SetAll sheet, XlrDecodeCell(spec(1)), XlrDecodeCell(spec(0)), XlrDecodeCell(spec(2))
            Case "chart"
                If Not IsDrawn(sheet, DecodeStep(steps(i))) Then lacking = lacking & ", " & sheetName
            Case "page"
                SetUpPage sheet, DecodeStep(steps(i))
            Case "break"
                XlrBreakPage sheet.Range(XlrDecodeCell(spec(1)))
            Case "view"
                SetUpView sheet, XlrDecodeCell(spec(1))
            Case "show"
                DeleteDrafts
                ShowSheet XlrDecodeCell(spec(1))
        End Select
    Next i
    ReplaceResults = Mid$(lacking, 3)
End Function

' Returns a remark for the user, if any. The caller restores the settings, with XlrRestoreSettings.
Public Function XlrPaintRun(ByVal target As Workbook, ByRef bridges As String, ByVal ticket As String) As String
    Dim steps As Variant, inFront As String, outcome As String, problem As String, lacking As String
    Set book = target
    steps = Split(XlrAskThrough(bridges, "/runs/paint", ticket & XlrBlock("date1904", XlrCountsFrom1904(book))), vbLf)
    inFront = book.ActiveSheet.Name
    On Error GoTo Failed
    outcome = "The results could not be written. Nothing was changed. "
    XlrHush
    PaintDrafts steps
    outcome = "The result sheets are incomplete; do not use them. "
    lacking = ReplaceResults(steps)
    If Len(lacking) > 0 Then XlrPaintRun = "The results are written, but charts could not be drawn on " & lacking & "."
    Exit Function
Failed:
    problem = IIf(Err.Number = XLR_FAILURE, "", outcome) & Err.Description
    DeleteDrafts
    ShowSheet inFront
    Err.Raise XLR_FAILURE, "xlrisk", problem
End Function
