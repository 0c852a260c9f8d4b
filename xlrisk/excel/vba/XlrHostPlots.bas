Option Explicit
Option Private Module

' Waterfalls, networks and the shading of crises. As in XlrHost, the lines under #If False are LibreOffice's.

Private Const FIRST_SERIES As Long = 9
Private Const EACH_SERIES As Long = 6

#If False Then
Private Function Linked(document, ByVal area As Range, ByVal role As String)
    Dim figures, labelled
    figures = document.DataProvider.createDataSequenceByRangeRepresentation(area.CellRange.AbsoluteName)
    figures.Role = role
    labelled = CreateUnoService("com.sun.star.chart2.data.LabeledDataSequence")
    labelled.setValues figures
    Linked = labelled
End Function

Private Sub ShowAxisTitle(document, ByVal words As String)
    document.Diagram.HasXAxisTitle = True
    document.Diagram.XAxisTitle.String = words
    document.Diagram.XAxisTitle.CharHeight = 9
End Sub

' Each struct is a new one. A variable that holds part of another points into it, and crashes LibreOffice if reused.
Private Sub MarkBank(member, ByVal across As Long, ByVal side As String)
    Dim dot, extent, caption
    extent = CreateUnoStruct("com.sun.star.awt.Size")
    extent.Width = across
    extent.Height = across
    dot = CreateUnoStruct("com.sun.star.chart2.Symbol")
    dot.Style = com.sun.star.chart2.SymbolStyle.STANDARD
    dot.StandardSymbol = 8  ' a circle
    dot.Size = extent
    member.Symbol = dot
    caption = CreateUnoStruct("com.sun.star.chart2.DataPointLabel")
    caption.ShowSeriesName = True
    member.Label = caption
    member.LabelPlacement = Switch(side = "above", 2, side = "left", 4, side = "below", 6, True, 8)
    member.CharHeight = 9
    member.CharColor = member.Color
End Sub

Private Sub DrawNetwork(document, ByVal sheet As Worksheet, ByRef spec As Variant)
    Dim systems, families, member, ups, named, axis, i As Long, at As Long
    document.Diagram = document.createInstance("com.sun.star.chart.XYDiagram")
    systems = document.FirstDiagram.CoordinateSystems
    families = systems(0).ChartTypes
    For Each member In families(0).DataSeries
        families(0).removeDataSeries member
    Next member
    For at = FIRST_SERIES To UBound(spec) Step EACH_SERIES
        member = CreateUnoService("com.sun.star.chart2.DataSeries")
        ups = Linked(document, sheet.Range(spec(at + 2)), "values-y")
        named = Linked(document, sheet.Range(spec(at)), "label")
        ups.setLabel named.getValues()
        member.setData Array(Linked(document, sheet.Range(spec(at + 1)), "values-x"), ups)
        member.Color = XlrSwapColor(spec(at + 3))
        If Len(spec(at + 5)) = 0 Then
            member.LineWidth = CLng(35 * spec(at + 4))
        Else
            MarkBank member, CLng(35 * spec(at + 4)), spec(at + 5)
        End If
        families(0).addDataSeries member
    Next at
    document.FirstDiagram.MissingValueTreatment = 0  ' a gap
    document.Diagram.HasYAxisGrid = False
    For i = 0 To 1
        If i = 0 Then axis = document.Diagram.XAxis Else axis = document.Diagram.YAxis
        axis.Min = -spec(7 + i)
        axis.Max = spec(7 + i)
        axis.DisplayLabels = False
        axis.Marks = 0
        axis.LineStyle = 0
    Next i
    ShowAxisTitle document, spec(4)
End Sub

Private Sub DrawWaterfall(document, ByRef spec As Variant)
    Dim systems, families, member, at As Long
    With document.Diagram
        .Vertical = True
        .Stacked = True
        .XAxis.ReverseDirection = True
        .XAxis.CharHeight = 9
        .XAxis.LabelPosition = com.sun.star.chart.ChartAxisLabelPosition.OUTSIDE_START
        .YAxis.CrossoverPosition = 2  ' at the end
        .YAxis.GapWidth = 30
        .HasYAxisTitle = True
        .YAxisTitle.String = spec(4)
        .YAxisTitle.TextRotation = 0
        .YMainGrid.LineColor = XlrSwapColor(spec(6))
    End With
    systems = document.FirstDiagram.CoordinateSystems
    families = systems(0).ChartTypes
    at = FIRST_SERIES + 3
    For Each member In families(0).DataSeries
        If spec(at) < 0 Then member.FillStyle = 0 Else member.Color = XlrSwapColor(spec(at))
        at = at + EACH_SERIES
    Next member
End Sub
#End If

' spec: 1 area, 2 kind, 3 title, 4 axis title, 5 number format, 6 gridline colour, 7 and 8 half a network's width and
' height. Then for each series: the cell with its name, its places across, its values, its colour (below 0 for none),
' its size, and the side of its label.
Public Sub XlrAddPlot(ByVal sheet As Worksheet, ByRef spec As Variant)
    Dim area As Range, at As Long, isNetwork As Boolean
    Set area = sheet.Range(spec(1))
    isNetwork = (spec(2) = "network")
#If False Then
    Dim frame, source, drawn, document, chartName As String
    frame = CreateUnoStruct("com.sun.star.awt.Rectangle")
    frame.X = area.CellRange.Position.X
    frame.Y = area.CellRange.Position.Y
    frame.Width = area.CellRange.Size.Width - 100
    frame.Height = area.CellRange.Size.Height - 100
    source = sheet.Range(spec(UBound(spec) - 3)).CellRange.RangeAddress
    source.StartColumn = 0
    source.StartRow = source.StartRow - 1
    drawn = area.CellRange.Spreadsheet.Charts
    chartName = "xlrisk " & sheet.Name & " " & area.Row
    drawn.addNewByName chartName, frame, Array(source), True, True
    document = drawn.getByName(chartName).EmbeddedObject
    document.lockControllers
    If isNetwork Then
        DrawNetwork document, sheet, spec
    Else
        DrawWaterfall document, spec
    End If
    document.HasMainTitle = True
    document.Title.String = spec(3)
    document.Title.CharHeight = 11
    document.HasLegend = False
    document.Diagram.Wall.FillStyle = 0
    document.Diagram.Wall.LineStyle = 0
    document.unlockControllers
    Exit Sub
#End If
    Dim drawing As Chart, plotted As Series
    Set drawing = sheet.ChartObjects.Add(area.Left, area.Top, area.Width - 3, area.Height - 3).Chart
    Do While drawing.SeriesCollection.Count > 0  ' Excel may guess series from the selection
        drawing.SeriesCollection(1).Delete
    Loop
    drawing.ChartType = IIf(isNetwork, xlXYScatterLines, xlBarStacked)
    For at = FIRST_SERIES To UBound(spec) Step EACH_SERIES
        Set plotted = drawing.SeriesCollection.NewSeries
        plotted.Values = sheet.Range(spec(at + 2))
        plotted.XValues = sheet.Range(spec(at + 1))
        plotted.Name = "='" & sheet.Name & "'!" & sheet.Range(spec(at)).Address
        If Not isNetwork Then
            plotted.InvertIfNegative = False
            If spec(at + 3) < 0 Then plotted.Format.Fill.Visible = False Else plotted.Format.Fill.ForeColor.RGB = spec(at + 3)
        ElseIf Len(spec(at + 5)) = 0 Then
            plotted.Format.Line.ForeColor.RGB = spec(at + 3)
            plotted.Format.Line.Weight = spec(at + 4)
            plotted.MarkerStyle = xlMarkerStyleNone
        Else
            DrawBank plotted, spec(at + 3), spec(at + 4), spec(at + 5)
        End If
    Next at
    drawing.HasTitle = True
    drawing.ChartTitle.Text = spec(3)
    drawing.ChartTitle.Font.Size = 11
    drawing.HasLegend = False
    NameAxis drawing.Axes(IIf(isNetwork, xlCategory, xlValue)), spec(4)
    If isNetwork Then
        drawing.DisplayBlanksAs = xlNotPlotted
        HideAxis drawing.Axes(xlCategory), -spec(7), spec(7)
        HideAxis drawing.Axes(xlValue), -spec(8), spec(8)
    Else
        drawing.ChartGroups(1).GapWidth = 30
        drawing.Axes(xlValue).TickLabels.NumberFormat = spec(5)
        drawing.Axes(xlValue).HasMajorGridlines = True
        drawing.Axes(xlValue).MajorGridlines.Border.Color = spec(6)
        drawing.Axes(xlCategory).TickLabelPosition = xlTickLabelPositionLow
        drawing.Axes(xlCategory).ReversePlotOrder = True
        drawing.Axes(xlCategory).Crosses = xlMaximum
    End If
End Sub

Private Sub DrawBank(ByVal plotted As Object, ByVal dotColor As Long, ByVal dotSize As Long, ByVal side As String)
    plotted.MarkerStyle = xlMarkerStyleCircle
    plotted.MarkerSize = dotSize
    plotted.MarkerBackgroundColor = dotColor
    plotted.MarkerForegroundColor = dotColor
    plotted.HasDataLabels = True
    With plotted.DataLabels
        .ShowSeriesName = True
        .ShowValue = False
        Select Case side
            Case "above": .Position = xlLabelPositionAbove
            Case "below": .Position = xlLabelPositionBelow
            Case "left": .Position = xlLabelPositionLeft
            Case "right": .Position = xlLabelPositionRight
        End Select
    End With
End Sub

Private Sub NameAxis(ByVal ruler As Object, ByVal words As String)
    ruler.HasTitle = True
    ruler.AxisTitle.Text = Left$(words, 255)
End Sub

Private Sub HideAxis(ByVal ruler As Object, ByVal lowest As Double, ByVal highest As Double)
    ruler.MinimumScale = lowest
    ruler.MaximumScale = highest
    ruler.HasMajorGridlines = False
    ruler.TickLabelPosition = xlTickLabelPositionNone
    ruler.MajorTickMark = xlTickMarkNone
    ruler.Border.LineStyle = xlLineStyleNone
End Sub

' spec: 1 the chart's number on its sheet, 2 the cells that are 1 in a crisis, 3 the colour, 4 the caption, 5 whether
' the axis has dates, on which columns would be a day wide.
Public Sub XlrShadeChart(ByVal sheet As Worksheet, ByRef spec As Variant)
#If False Then
    Dim document, systems, family, member
    document = sheet.Range("A1").CellRange.Spreadsheet.Charts.getByIndex(spec(1) - 1).EmbeddedObject
    document.lockControllers
    systems = document.FirstDiagram.CoordinateSystems
    member = CreateUnoService("com.sun.star.chart2.DataSeries")
    member.setData Array(Linked(document, sheet.Range(spec(2)), "values-y"))
    member.AttachedAxisIndex = 1
    member.Color = XlrSwapColor(spec(3))
    member.Transparency = 78
    member.BorderStyle = 0
    member.ShowLegendEntry = False
    family = CreateUnoService("com.sun.star.chart2." & IIf(spec(5), "Area", "Column") & "ChartType")
    If Not spec(5) Then family.GapwidthSequence = Array(CLng(0), CLng(0))
    family.addDataSeries member
    systems(0).addChartType family
    document.Diagram.HasSecondaryYAxis = True
    With document.Diagram.SecondaryYAxis
        .Min = 0
        .Max = 1
        .DisplayLabels = False
        .Marks = 0
        .LineStyle = 0
    End With
    ShowAxisTitle document, spec(4)
    document.unlockControllers
    Exit Sub
#End If
    Dim drawing As Chart, plotted As Series
    Set drawing = sheet.ChartObjects.Item(spec(1)).Chart
    Set plotted = drawing.SeriesCollection.NewSeries
    plotted.Values = sheet.Range(spec(2))
    plotted.AxisGroup = xlSecondary
    plotted.ChartType = IIf(spec(5), xlArea, xlColumnClustered)
    If Not spec(5) Then drawing.ChartGroups(2).GapWidth = 0
    plotted.Format.Fill.ForeColor.RGB = spec(3)
    plotted.Format.Fill.Transparency = 0.78
    HideAxis drawing.Axes(xlValue, xlSecondary), 0, 1
    NameAxis drawing.Axes(xlCategory), spec(4)
    If drawing.HasLegend Then drawing.Legend.LegendEntries(drawing.SeriesCollection.Count).Delete
End Sub
