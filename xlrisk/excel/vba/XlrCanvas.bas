Option Explicit
Option Private Module

' Writing cells, formats, sizes and the page set-up on one sheet. As in XlrHost, the lines under #If False are
' LibreOffice's. They use its own objects, which are many times quicker than its imitations of Excel's.

Private sheet As Worksheet
#If False Then
Private canvas
Private Const PER_POINT As Double = 35.2778  ' hundredths of a millimetre
#End If

Public Sub XlrPaintOn(ByVal target As Worksheet)
    Set sheet = target
#If False Then
    canvas = ThisComponent.Sheets.getByName(target.Name)
#End If
End Sub

' Each cell is blank, a number in English, or text after an apostrophe.
Public Sub XlrPutCells(ByVal place As String, ByVal typedRows As Variant, ByVal separator As String)
    Dim table() As Variant, typed As Variant, r As Long, c As Long
#If False Then
    ReDim table(0 To UBound(typedRows))
    For r = 0 To UBound(typedRows)
        table(r) = Split(typedRows(r), separator)
        If typedRows(r) = "" Then table(r) = Array("")
    Next r
    canvas.getCellRangeByName(place).setFormulaArray table
    Exit Sub
#End If
    ReDim table(0 To UBound(typedRows), 0 To sheet.Range(place).Columns.Count - 1)
    For r = 0 To UBound(typedRows)
        typed = Split(typedRows(r), separator)
        For c = 0 To UBound(typed)
            If Left$(typed(c), 1) = "'" Then
                table(r, c) = typed(c)
            ElseIf Len(typed(c)) > 0 Then
                table(r, c) = Val(typed(c))
            End If
        Next c
    Next r
    sheet.Range(place).Value = table
End Sub

Private Sub DrawRule(ByVal area As Range, ByVal edge As Long, ByVal ruleColor As Long)
#If False Then
    Dim rules, thin
    thin = CreateUnoStruct("com.sun.star.table.BorderLine2")
    thin.LineWidth = 26
    thin.Color = XlrSwapColor(ruleColor)
    rules = CreateUnoStruct("com.sun.star.table.TableBorder2")
    rules.BottomLine = thin
    rules.HorizontalLine = thin
    rules.LeftLine = thin
    rules.VerticalLine = thin
    rules.IsBottomLineValid = (edge = xlEdgeBottom)
    rules.IsHorizontalLineValid = (edge = xlInsideHorizontal)
    rules.IsLeftLineValid = (edge = xlEdgeLeft)
    rules.IsVerticalLineValid = (edge = xlInsideVertical)
    area.CellRange.TableBorder2 = rules
    Exit Sub
#End If
    With area.Borders(edge)
        .LineStyle = xlContinuous
        .Weight = xlThin
        .Color = ruleColor
    End With
End Sub

#If False Then
Private Function IsSetDirectly(ranges, ByVal part As String, ByVal setting As Variant) As Boolean
    IsSetDirectly = True
    Select Case part
        Case "font": ranges.CharFontName = setting
        Case "size": ranges.CharHeight = setting
        Case "color": ranges.CharColor = XlrSwapColor(setting)
        Case "bold": ranges.CharWeight = IIf(setting, 150, 100)
        Case "italic": ranges.CharPosture = IIf(setting, 2, 0)
        Case "fill": ranges.CellBackColor = XlrSwapColor(setting)
        Case "align": ranges.HoriJustify = IIf(setting = xlLeft, 1, IIf(setting = xlCenter, 2, 3))
        Case "vertical": ranges.VertJustify = IIf(setting = xlTop, 1, IIf(setting = xlCenter, 2, 3))
        Case "wrap": ranges.IsTextWrapped = setting
        Case "indent": ranges.ParaIndent = CInt(10 * PER_POINT * setting)
        Case Else: IsSetDirectly = False
    End Select
End Function
#End If

' places: ranges, with commas between them.
Public Sub XlrFormat(ByVal places As String, ByVal part As String, ByVal setting As Variant)
    Dim area As Range
    Set area = sheet.Range(places)
#If False Then
    If IsSetDirectly(area.CellRange, part, setting) Then Exit Sub
#End If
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
        Case "rule below": DrawRule area, xlEdgeBottom, setting
        Case "rule between rows": DrawRule area, xlInsideHorizontal, setting
        Case "rule left": DrawRule area, xlEdgeLeft, setting
        Case "rule between columns": DrawRule area, xlInsideVertical, setting
    End Select
End Sub

Public Sub XlrSetWidth(ByVal places As String, ByVal digits As Double, ByVal points As Double)
#If False Then
    Dim place
    For Each place In Split(places, ",")
        canvas.getCellRangeByName(place).Columns.Width = CLng(PER_POINT * points)
    Next place
    Exit Sub
#End If
    sheet.Range(places).ColumnWidth = digits
End Sub

Public Sub XlrSetHeight(ByVal places As String, ByVal points As Double)
#If False Then
    Dim place
    For Each place In Split(places, ",")
        canvas.getCellRangeByName(place).Rows.Height = CLng(PER_POINT * points)
    Next place
    Exit Sub
#End If
    sheet.Range(places).RowHeight = points
End Sub

' To A1. It leaves the user's clipboard alone.
Public Sub XlrCopyCells(ByVal source As Range)
#If False Then
    canvas.copyRange canvas.getCellByPosition(0, 0).CellAddress, source.CellRange.RangeAddress
    Exit Sub
#End If
    source.Copy sheet.Range("A1")
End Sub

Public Sub XlrMerge(ByVal places As String)
    Dim place As Variant
#If False Then
    For Each place In Split(places, ",")
        canvas.getCellRangeByName(place).merge True
    Next place
    Exit Sub
#End If
    For Each place In Split(places, ",")
        sheet.Range(CStr(place)).Merge
    Next place
End Sub

#If False Then
Private Sub PutInFooter(side, ByVal words As String, ByVal fieldName As String)
    Dim cursor
    cursor = side.createTextCursor()
    cursor.gotoEnd False
    side.insertString cursor, words, False
    cursor.gotoEnd False
    side.insertTextContent cursor, ThisComponent.createInstance("com.sun.star.text.TextField." & fieldName), False
    cursor.gotoStart False
    cursor.gotoEnd True
    cursor.CharHeight = 8
End Sub

' Each change to a style that is in use counts the pages again. So sheets that print alike share one, made beforehand.
Private Function PageStyleFor(ByRef spec As Variant) As String
    Dim known, made, footer, styleName As String
    styleName = "xlrisk " & IIf(spec(1), "landscape ", "portrait ") & spec(2) & " by " & CInt(spec(8))
    PageStyleFor = styleName
    known = ThisComponent.StyleFamilies.getByName("PageStyles")
    If known.hasByName(styleName) Then Exit Function
    made = ThisComponent.createInstance("com.sun.star.style.PageStyle")
    known.insertByName styleName, made
    made.HeaderIsOn = False
    footer = made.RightPageFooterContent
    footer.CenterText.String = ""
    PutInFooter footer.LeftText, "", "SheetName"
    PutInFooter footer.RightText, "Page ", "PageNumber"
    PutInFooter footer.RightText, " of ", "PageCount"
    made.RightPageFooterContent = footer
    made.IsLandscape = spec(1)
    made.Width = IIf(spec(1), 29700, 21000)
    made.Height = IIf(spec(1), 21000, 29700)
    made.ScaleToPagesX = CInt(spec(2))
    made.ScaleToPagesY = CInt(spec(8))
    made.LeftMargin = CLng(PER_POINT * spec(4))
    made.RightMargin = CLng(PER_POINT * spec(4))
    made.TopMargin = CLng(PER_POINT * spec(5))
    made.BottomMargin = CLng(PER_POINT * spec(5)) - made.FooterHeight
End Function

Private Sub SetTitles(ByVal titleRows As String)
    Dim wanted, present
    If titleRows = "" Then
        If canvas.getPrintTitleRows() Then canvas.setPrintTitleRows False
        If canvas.getPrintTitleColumns() Then canvas.setPrintTitleColumns False
        Exit Sub
    End If
    wanted = sheet.Range(titleRows).CellRange.RangeAddress
    present = canvas.getTitleRows()
    If present.StartRow <> wanted.StartRow Or present.EndRow <> wanted.EndRow Then canvas.setTitleRows wanted
    If Not canvas.getPrintTitleColumns() Then canvas.setTitleColumns sheet.Range("A:A").CellRange.RangeAddress
End Sub
#End If

Private Sub SetFooter(ByVal leftPart As String, ByVal rightPart As String)
    If sheet.PageSetup.LeftFooter <> leftPart Then sheet.PageSetup.LeftFooter = leftPart
    If sheet.PageSetup.RightFooter <> rightPart Then sheet.PageSetup.RightFooter = rightPart
End Sub

' spec: 1 landscape, 2 pages wide, 3 title rows, 4 and 5 margins, 6 and 7 footers, 8 pages tall.
' LibreOffice does not know Excel's codes for the footer, so its page style has one that says the same.
Public Sub XlrSetUpPage(ByRef spec As Variant)
    Dim wasAsking As Boolean
#If False Then
    canvas.removeAllManualPageBreaks
    SetTitles spec(3)
    canvas.PageStyle = PageStyleFor(spec)
    Exit Sub
#End If
    On Error Resume Next  ' Excel refuses some of these on a computer without a printer
    sheet.ResetAllPageBreaks
    wasAsking = True
    wasAsking = Application.PrintCommunication
    Application.PrintCommunication = False  ' Excel then collects the settings, and asks the printer once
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
        .PrintTitleRows = spec(3)
        .PrintTitleColumns = IIf(Len(spec(3)) > 0, "$A:$A", "")
    End With
    SetFooter spec(6), spec(7)
    Application.PrintCommunication = wasAsking
    SetFooter spec(6), spec(7)  ' again only if Excel dropped it while the printer was off
End Sub

Public Sub XlrBreakPage(ByVal place As String)
#If False Then
    canvas.getCellRangeByName(place).Rows.getByIndex(0).IsStartOfNewPage = True
    Exit Sub
#End If
    On Error Resume Next  ' Excel may refuse this on a computer without a printer
    sheet.Range(place).EntireRow.PageBreak = xlPageBreakManual
End Sub
