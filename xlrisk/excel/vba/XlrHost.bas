Option Explicit
Option Private Module

' What differs between Excel and LibreOffice, but for what is in XlrCanvas. Excel skips the lines under
' #If False. LibreOffice ignores #If, so it runs them, and leaves before it reaches Excel's.

Public Function XlrIsExcel() As Boolean
#If False Then
    Exit Function
#End If
    XlrIsExcel = True
End Function

#If False Then
Private Function NewFinder(ByVal pattern As String)
    Dim wanted, made
    wanted = CreateUnoStruct("com.sun.star.util.SearchOptions")
    wanted.algorithmType = 1  ' a regular expression
    wanted.searchString = pattern
    made = CreateUnoService("com.sun.star.util.TextSearch")
    made.setOptions wanted
    NewFinder = made
End Function
#End If

' Whether it is all printable ASCII. LibreOffice's Like stops at the end of a line.
Public Function XlrIsPrintable(ByVal plain As String) As Boolean
#If False Then
    Static finder
    If IsEmpty(finder) Then finder = NewFinder("[^ -~]")
    XlrIsPrintable = (finder.searchForward(plain, 0, Len(plain)).subRegExpressions = 0)
    Exit Function
#End If
    XlrIsPrintable = Not (plain Like "*[! -~]*")
End Function

' patience: the seconds to wait for the answer, or 0 for no limit. LibreOffice has a limit of its own.
Public Function XlrPost(ByVal url As String, ByVal body As String, ByVal patience As Long) As String
#If False Then
    Dim broker, source, sink, writer, reader, post, order
    source = CreateUnoService("com.sun.star.io.TempFile")
    sink = CreateUnoService("com.sun.star.io.TempFile")
    writer = CreateUnoService("com.sun.star.io.TextOutputStream")
    writer.setOutputStream source
    writer.writeString body
    source.seek 0
    post = CreateUnoStruct("com.sun.star.ucb.PostCommandArgument2")
    post.Source = source
    post.Sink = sink
    post.MediaType = "text/plain"
    order = CreateUnoStruct("com.sun.star.ucb.Command")
    order.Name = "post"
    order.Handle = -1
    order.Argument = post
    broker = CreateUnoService("com.sun.star.ucb.UniversalContentBroker")
    broker.queryContent(broker.createContentIdentifier(url)).execute order, 0, Nothing
    sink.seek 0
    reader = CreateUnoService("com.sun.star.io.TextInputStream")
    reader.setInputStream sink
    XlrPost = reader.readString(Array(), False)
    Exit Function
#End If
    Dim request As Object
    Set request = CreateObject("WinHttp.WinHttpRequest.5.1")
    request.SetProxy 1  ' direct: bank data never passes a proxy
    request.SetTimeouts 2000, 2000, 60000, 1000 * patience
    request.Open "POST", url, False
    request.SetRequestHeader "Content-Type", "text/plain"
    request.Send body
    XlrPost = request.ResponseText
End Function

' The rows of a range as text: unrounded values, with error cells as errors.
Public Function XlrRowsOf(ByVal area As Range) As String
#If False Then
    ' Value would read an error cell as 0. In the data array it is Empty, and a blank is "".
    ' A call costs more than a cell's work here, so numbers and blanks are written on the spot, as XlrWire would.
    Dim data, oneRow, cell, encoded() As String, digits As String, r As Long, c As Long, isShifted As Boolean
    data = area.CellRange.getDataArray()
    isShifted = (ThisComponent.NullDate.Year = 1904)
    ReDim encoded(0 To UBound(data))
    For r = 0 To UBound(data)
        oneRow = data(r)
        For c = 0 To UBound(oneRow)
            cell = oneRow(c)
            Select Case VarType(cell)
                Case 5  ' a number
                    If isShifted Then
                        If IsDateCell(area.CellRange.getCellByPosition(c, r)) Then cell = cell + 1462
                    End If
                    digits = Str(cell)
                    oneRow(c) = "n" & digits & ";" & Str(cell - Val(digits))
                Case 8  ' text
                    If cell = "" Then oneRow(c) = "s" Else oneRow(c) = "s" & XlrEscape(cell)
                Case Else
                    oneRow(c) = "e1"
            End Select
        Next c
        encoded(r) = Join(oneRow, vbTab)
    Next r
    XlrRowsOf = Join(encoded, vbLf)
    Exit Function
#End If
    If area.Worksheet.Parent.Date1904 Then XlrRowsOf = XlrEncodeRows(In1900System(area)) Else XlrRowsOf = XlrEncodeRows(area.Value2)
End Function

#If False Then
Private Function IsDateCell(cell) As Boolean
    IsDateCell = (ThisComponent.NumberFormats.getByKey(cell.NumberFormat).Type And 2) <> 0
End Function
#End If

Public Function XlrCountsFrom1904(ByVal owner As Workbook) As Boolean
#If False Then
    XlrCountsFrom1904 = (ThisComponent.NullDate.Year = 1904)
    Exit Function
#End If
    XlrCountsFrom1904 = owner.Date1904
End Function

' Such a workbook counts its days from four years later. Only Value tells which cells are dates.
Private Function In1900System(ByVal area As Range) As Variant
    Dim plain As Variant, typed As Variant, r As Long, c As Long
    plain = XlrAsTable(area.Value2)
    typed = XlrAsTable(area.Value)
    For r = 1 To UBound(plain, 1)
        For c = 1 To UBound(plain, 2)
            If VarType(typed(r, c)) = vbDate Then plain(r, c) = plain(r, c) + 1462
        Next c
    Next r
    In1900System = plain
End Function

Public Function XlrErrorValue(ByVal code As Long) As Variant
#If False Then
    XlrErrorValue = "#VALUE!"  ' a function cannot return an error value here, only text
    Exit Function
#End If
    XlrErrorValue = CVErr(code)
End Function

' The code is in US English. LibreOffice's NumberFormat would read it in the user's language.
Public Sub XlrSetNumberFormat(ByVal area As Range, ByVal code As String)
#If False Then
    Dim english, users
    english = CreateUnoStruct("com.sun.star.lang.Locale")
    english.Language = "en"
    english.Country = "US"
    users = CreateUnoStruct("com.sun.star.lang.Locale")
    area.CellRange.NumberFormat = ThisComponent.NumberFormats.addNewConverted(code, english, users)
    Exit Sub
#End If
    area.NumberFormat = code
End Sub

Public Function XlrAddSheet(ByVal owner As Workbook, ByVal sheetName As String) As Worksheet
#If False Then
    ' Once a sheet has been deleted, Add gives the new one another's code name, and returns that other sheet.
    Dim others, taken As String, i As Long, number As Long
    others = ThisComponent.Sheets
    For i = 0 To others.Count - 1
        taken = taken & " " & others.getByIndex(i).CodeName & " "
    Next i
    Do While InStr(taken, " Result" & number & " ") > 0
        number = number + 1
    Loop
    others.insertNewByName sheetName, others.Count
    others.getByName(sheetName).CodeName = "Result" & number
    Set XlrAddSheet = owner.Worksheets(sheetName)
    Exit Function
#End If
    Dim added As Worksheet
    Set added = owner.Worksheets.Add(After:=owner.Sheets(owner.Sheets.Count))
    added.Name = sheetName
    Set XlrAddSheet = added
End Function

' Rows hidden by a filter would be neither cleared nor filled.
Public Sub XlrRemoveFilter(ByVal sheet As Worksheet)
#If False Then
    Exit Sub
#End If
    sheet.AutoFilterMode = False
End Sub

Public Sub XlrDeleteCharts(ByVal sheet As Worksheet)
#If False Then
    Dim drawn, chartName
    drawn = sheet.Range("A1").CellRange.Spreadsheet.Charts
    For Each chartName In drawn.ElementNames
        drawn.removeByName chartName
    Next chartName
    Exit Sub
#End If
    If sheet.ChartObjects.Count > 0 Then sheet.ChartObjects.Delete
End Sub

' spec: 1 area, 2 kind, 3 title, 4 axis title, 5 number format, 6 gridline colour, 7 origin, 8 and 9 the axis's
' ends, 10 categories, and then a range and a colour for each series. Each range starts with its header cell.
Public Sub XlrAddChart(ByVal sheet As Worksheet, ByRef spec As Variant)
    Dim area As Range, i As Long, seriesCount As Long, isBar As Boolean
    Set area = sheet.Range(spec(1))
    seriesCount = (UBound(spec) - 10) \ 2
    isBar = (spec(2) = "bar")
#If False Then
    Dim frame, sources(), drawn, document, systems, family, member, chartName As String
    frame = CreateUnoStruct("com.sun.star.awt.Rectangle")
    frame.X = area.CellRange.Position.X
    frame.Y = area.CellRange.Position.Y
    frame.Width = area.CellRange.Size.Width - 100
    frame.Height = area.CellRange.Size.Height - 100
    ReDim sources(0 To seriesCount)
    sources(0) = sheet.Range(spec(10)).CellRange.RangeAddress
    For i = 1 To seriesCount
        sources(i) = sheet.Range(spec(9 + 2 * i)).CellRange.RangeAddress
    Next i
    drawn = area.CellRange.Spreadsheet.Charts
    chartName = "xlrisk " & sheet.Name & " " & area.Row
    drawn.addNewByName chartName, frame, sources, True, True
    document = drawn.getByName(chartName).EmbeddedObject
    document.lockControllers  ' or each setting would draw it again
    If isBar Then
        With document.Diagram
            .Vertical = True
            .DataCaption = com.sun.star.chart.ChartDataCaption.VALUE
            .XAxis.ReverseDirection = True
            .XAxis.CrossoverPosition = com.sun.star.chart.ChartAxisPosition.VALUE
            .XAxis.CrossoverValue = spec(7)
            .YAxis.CrossoverPosition = 2  ' at the end
            .YAxis.Origin = spec(7)
            .YAxis.Min = spec(8)
            .YAxis.Max = spec(9)
        End With
    Else
        document.Diagram = document.createInstance("com.sun.star.chart.LineDiagram")
        document.Diagram.SymbolType = com.sun.star.chart.ChartSymbolType.NONE
    End If
    systems = document.FirstDiagram.CoordinateSystems
    i = 12
    For Each family In systems(0).ChartTypes
        For Each member In family.DataSeries
            member.Color = XlrSwapColor(spec(i))
            member.CharHeight = 9
            If isBar Then member.LabelPlacement = 11  ' beyond the bar's end
            i = i + 2
        Next member
    Next family
    document.HasMainTitle = True
    document.Title.String = spec(3)
    document.Title.CharHeight = 11
    document.HasLegend = (seriesCount > 1)
    If seriesCount > 1 Then
        document.Legend.Alignment = 4  ' at the bottom
        document.Legend.FillStyle = 0
        document.Legend.LineStyle = 0
    End If
    With document.Diagram
        .HasYAxisTitle = True
        .YAxisTitle.String = spec(4)
        .YAxisTitle.TextRotation = IIf(isBar, 0, 9000)
        .YMainGrid.LineColor = XlrSwapColor(spec(6))
        .Wall.FillStyle = 0
        .Wall.LineStyle = 0
        .XAxis.CharHeight = 9
        .XAxis.LabelPosition = com.sun.star.chart.ChartAxisLabelPosition.OUTSIDE_START
    End With
    document.unlockControllers
    Exit Sub
#End If
    Dim drawing As Chart, plotted As Series, source As Range, categories As Range
    Set drawing = sheet.ChartObjects.Add(area.Left, area.Top, area.Width - 3, area.Height - 3).Chart
    Do While drawing.SeriesCollection.Count > 0  ' Excel may guess series from the selection
        drawing.SeriesCollection(1).Delete
    Loop
    drawing.ChartType = IIf(isBar, xlBarClustered, xlLine)
    Set categories = sheet.Range(spec(10))
    For i = 1 To seriesCount
        Set source = sheet.Range(spec(9 + 2 * i))
        Set plotted = drawing.SeriesCollection.NewSeries
        plotted.Values = source.Offset(1, 0).Resize(source.Rows.Count - 1, 1)
        plotted.XValues = categories.Offset(1, 0).Resize(categories.Rows.Count - 1, 1)
        plotted.Name = "='" & sheet.Name & "'!" & source.Cells(1, 1).Address
        If isBar Then
            plotted.InvertIfNegative = False
            plotted.Format.Fill.ForeColor.RGB = spec(10 + 2 * i)
            plotted.HasDataLabels = True
        Else
            plotted.Format.Line.ForeColor.RGB = spec(10 + 2 * i)
        End If
    Next i
    drawing.HasTitle = True
    drawing.ChartTitle.Text = spec(3)
    drawing.ChartTitle.Font.Size = 11
    drawing.HasLegend = (seriesCount > 1)
    If seriesCount > 1 Then drawing.Legend.Position = xlLegendPositionBottom
    drawing.Axes(xlCategory).TickLabelPosition = xlTickLabelPositionLow
    With drawing.Axes(xlValue)
        .HasTitle = True
        .AxisTitle.Text = spec(4)
        .TickLabels.NumberFormat = spec(5)
        .HasMajorGridlines = True
        .MajorGridlines.Border.Color = spec(6)
        If isBar Then
            .MinimumScale = spec(8)
            .MaximumScale = spec(9)
            .CrossesAt = spec(7)
            drawing.Axes(xlCategory).ReversePlotOrder = True
            drawing.Axes(xlCategory).Crosses = xlMaximum
        End If
    End With
End Sub

#If False Then
Private Sub Letter(words, ByRef spec As Variant)
    words.CharFontName = spec(1)
    words.CharHeight = 9
    words.CharColor = XlrSwapColor(spec(2))
End Sub
#End If

' spec: 1 the font, and the colours of 2 text, 3 the title and 4 the frame.
Public Sub XlrLetterCharts(ByVal sheet As Worksheet, ByRef spec As Variant)
    Dim i As Long
    On Error Resume Next  ' a chart is right in any font
#If False Then
    Dim drawn, document, systems, family, member
    drawn = sheet.Range("A1").CellRange.Spreadsheet.Charts
    For i = 0 To drawn.Count - 1
        document = drawn.getByIndex(i).EmbeddedObject
        document.lockControllers
        Letter document.Diagram.XAxis, spec
        Letter document.Diagram.YAxis, spec
        If document.Diagram.HasXAxisTitle Then Letter document.Diagram.XAxisTitle, spec
        If document.Diagram.HasYAxisTitle Then Letter document.Diagram.YAxisTitle, spec
        If document.HasLegend Then Letter document.Legend, spec
        systems = document.FirstDiagram.CoordinateSystems
        For Each family In systems(0).ChartTypes
            For Each member In family.DataSeries
                member.CharFontName = spec(1)
            Next member
        Next family
        document.Title.CharFontName = spec(1)
        document.Title.CharWeight = 150
        document.Title.CharColor = XlrSwapColor(spec(3))
        document.Area.LineStyle = 1
        document.Area.LineColor = XlrSwapColor(spec(4))
        document.unlockControllers
    Next i
    Exit Sub
#End If
    For i = 1 To sheet.ChartObjects.Count
        With sheet.ChartObjects.Item(i).Chart
            .ChartArea.Font.Name = spec(1)
            .ChartArea.Font.Size = 9
            .ChartArea.Font.Color = spec(2)
            .ChartArea.Border.Color = spec(4)
            .ChartTitle.Font.Size = 11
            .ChartTitle.Font.Bold = True
            .ChartTitle.Font.Color = spec(3)
        End With
    Next i
End Sub

#If False Then
Public Function XlrSwapColor(ByVal vbaColor As Long) As Long
    XlrSwapColor = (vbaColor Mod 256) * 65536 + ((vbaColor \ 256) Mod 256) * 256 + vbaColor \ 65536
End Function
#End If

' The cells whose formula is being calculated; Nothing in a macro, and in LibreOffice.
Public Function XlrCallingRange() As Range
    Set XlrCallingRange = Nothing
    If Not XlrIsExcel() Then Exit Function
    If TypeName(Application.Caller) = "Range" Then Set XlrCallingRange = Application.Caller
End Function

' Late bound, because an Excel without spills does not know the property.
Public Function XlrCanSpill(ByVal cell As Object) As Boolean
    On Error GoTo NoSpills
    XlrCanSpill = Len(cell.Formula2) > 0
NoSpills:
End Function

' Also lets the Cancel button and the status bar have their turn. From here on Esc cannot break into the code;
' Excel allows that again once the macro has ended.
Public Function XlrEscapePressed() As Boolean
    On Error GoTo Interrupted
    If XlrIsExcel() Then Application.EnableCancelKey = xlErrorHandler
    DoEvents
    If XlrIsExcel() Then Application.EnableCancelKey = xlDisabled
    Exit Function
Interrupted:
    XlrEscapePressed = (Err.Number = 18)
    If XlrIsExcel() Then Application.EnableCancelKey = xlDisabled
End Function

Public Sub XlrRecalculateAll()
#If False Then
    ThisComponent.calculateAll
    Exit Sub
#End If
    Application.CalculateFull
End Sub

' As F9 does, but no key cuts it short.
Public Sub XlrCalculate()
#If False Then
    If Not ThisComponent.isAutomaticCalculationEnabled() Then ThisComponent.calculate
    Exit Sub
#End If
    Dim interruptKey As Long
    interruptKey = Application.CalculationInterruptKey
    Application.CalculationInterruptKey = xlNoKey
    Application.Calculate
    Application.CalculationInterruptKey = interruptKey
End Sub

Public Function XlrIsSigned(ByVal owner As Workbook) As Boolean
#If False Then
    Exit Function
#End If
    XlrIsSigned = owner.VBASigned
End Function

Public Function XlrProgramVersion() As String
#If False Then
    XlrProgramVersion = "LibreOffice, build " & GetSolarVersion()
    Exit Function
#End If
    XlrProgramVersion = "Excel " & Application.Version & ", build " & Application.Build & ", " & Application.OperatingSystem & ", country " & Application.International(xlCountrySetting) & ", language " & Application.International(xlCountryCode)
End Function

' LibreOffice 7.4 saves buttons in an .xlsm file in a form that it cannot read back.
Public Sub XlrRestoreButtons(ByVal rowNumber As Long, ByRef labels As Variant, ByRef macros As Variant)
#If False Then
    Dim page, corner, form, model, shape, click, place, extent, i As Long, wasModified As Boolean
    On Error GoTo NoStart
    page = ThisComponent.Sheets.getByName("Start").DrawPage
    For i = 0 To page.Count - 1
        If page.getByIndex(i).supportsService("com.sun.star.drawing.ControlShape") Then Exit Sub
    Next i
    wasModified = ThisComponent.isModified()
    corner = ThisComponent.Sheets.getByName("Start").getCellByPosition(1, rowNumber - 1).Position
    For i = 0 To UBound(labels)
        model = ThisComponent.createInstance("com.sun.star.form.component.CommandButton")
        model.Name = macros(i)
        model.Label = labels(i)
        model.MultiLine = True
        model.Printable = False
        place = CreateUnoStruct("com.sun.star.awt.Point")
        place.X = corner.X + 2249 * (i Mod 5)
        place.Y = corner.Y + 1085 * (i \ 5)
        extent = CreateUnoStruct("com.sun.star.awt.Size")
        extent.Width = 2117
        extent.Height = 952
        shape = ThisComponent.createInstance("com.sun.star.drawing.ControlShape")
        shape.Position = place
        shape.Size = extent
        shape.Control = model
        page.add shape
        click = CreateUnoStruct("com.sun.star.script.ScriptEventDescriptor")
        click.ListenerType = "XActionListener"
        click.EventMethod = "actionPerformed"
        click.ScriptType = "Script"
        click.ScriptCode = "vnd.sun.star.script:VBAProject.XlrCommands." & macros(i) & "?language=Basic&location=document"
        form = model.Parent
        form.registerScriptEvent form.Count - 1, click
    Next i
    ThisComponent.setModified wasModified
NoStart:
#End If
End Sub
