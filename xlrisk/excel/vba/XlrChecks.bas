Option Explicit
Option Private Module

' The self-test: formulas and a run in the user's own spreadsheet, against answers worked by hand.
' Bank A needs provisions of 3% of 900 and 50% of 100, which is 77. It holds 67, so it loses 10 of capital and of RWA.
' If its NPLs rise by 40%, another 40 of loans need 50% in place of 3%, which costs 18.8.

Private Sub TryBridge(ByVal bridge As String, ByVal label As String)
    Dim began As Single
    On Error GoTo Silent
    began = Timer
    XlrAskThrough bridge, "/status", ""
    XlrRecord label & XlrSince(began), True, ""
    Exit Sub
Silent:
    XlrRecordExtra label & XlrSince(began), False, IIf(bridge = "server", "", XlrXlwingsProblem(""))
End Sub

' Either bridge is enough. With neither, asking for the versions stops the self-test with the reason.
Private Sub CheckBridges()
    Dim versions As Variant, r As Long
    XlrForgetServer
    TryBridge "server", "the server answers"
    If XlrIsExcel() Then
        Application.StatusBar = "xlrisk: starting Python through xlwings, which may take two minutes"
        TryBridge "xlwings", "xlwings starts Python"
        Application.StatusBar = False
    End If
    versions = XlrDecodeTable(XlrAsk("/versions", ""))
    For r = 1 To UBound(versions, 1)
        XlrRecordFact versions(r, 1) & " " & versions(r, 2)
    Next r
End Sub

Private Sub WriteBanks(ByVal corner As Range)
    corner.Resize(1, 6).Value = Array("bank", "capital", "rwa", "loans", "npl", "provisions")
    corner.Offset(1, 0).Resize(1, 6).Value = Array("A", 120, 1000, 1000, 100, 67)
    corner.Offset(2, 0).Resize(1, 6).Value = Array("Cr" & ChrW(233) & "dit " & ChrW(20013), 50.1234567, 500, 400, 0, 12)
    XlrSetNumberFormat corner.Offset(2, 1), "$#,##0.00"
End Sub

Private Sub Expect(ByVal sheet As Worksheet, ByVal label As String, ByVal claim As String)
    Dim cell As Range, passed As Boolean, began As Single
    On Error GoTo Judged
    began = Timer
    Set cell = sheet.Range("P1")
    cell.Formula = "=IF(" & claim & ",""yes"",""no"")"
    sheet.Calculate
    passed = (cell.Text = "yes")
Judged:
    XlrRecord label & XlrSince(began), passed, ""
End Sub

Private Sub CheckFormulas(ByVal sheet As Worksheet)
    WriteBanks sheet.Range("A1")
    WriteBanks sheet.Range("H1")
    sheet.Range("I2").Formula = "=NA()"
    Expect sheet, "a capital ratio", "ABS(INDEX(XLR_CAR(A1:F3),2,5)-110/990)<0.000000000001"
    Expect sheet, "a rise in NPLs, on whole columns", "ABS(INDEX(XLR_SHOCK_NPL(A:F,0.4),2,2)-18.8)<0.000000000001"
    Expect sheet, "every decimal of a currency cell", "INDEX(XLR_CAR(A1:F3),3,3)=50.1234567"
    Expect sheet, "a name in any script", "EXACT(INDEX(XLR_CAR(A1:F3),3,1),A3)"
    Expect sheet, "an error cell is named", "ISNUMBER(FIND(""!I2"",INDEX(XLR_CAR(H1:M3),2,1)))"
    If Not XlrIsExcel() Then Exit Sub
    Expect sheet, "bad input gives an error value", "ISERROR(INDEX(XLR_CAR(H1:M3),1,1))"
    XlrRecord "its reason is in the cell's note", Not sheet.Range("P1").Comment Is Nothing, "Use show=""messages"" to see reasons and warnings."
    CheckArrays sheet
End Sub

Private Function Holds(ByVal cell As Range, ByVal wanted As Double) As Boolean
    If VarType(cell.Value2) = vbDouble Then Holds = Abs(cell.Value2 - wanted) < 0.000000000001
End Function

' The cell is late bound, because an Excel without spills does not know Formula2.
Private Sub CheckArrays(ByVal sheet As Worksheet)
    Dim cell As Object, problem As String
    Set cell = sheet.Range("R1")
    cell.Formula = "=XLR_CAR(A1:F3)"
    If XlrCanSpill(cell) Then
        cell.Formula2 = "=XLR_CAR(A1:F3)"
        sheet.Calculate
        XlrRecord "a result spills", Holds(sheet.Range("V2"), 110 / 990), ""
    Else
        XlrRecordExtra "a result spills", False, ""
    End If
    sheet.Range("R11").Formula = "=XLR_CAR(A1:F3)"
    problem = XlrFitFormula(sheet.Range("R11"))
    sheet.Calculate
    XlrRecord "Fit", Holds(sheet.Range("V12"), 110 / 990), problem
End Sub

Private Function LackingIcons() As String
    Dim icon As Variant, lacking As String
    On Error Resume Next
    For Each icon In Split(XLR_ICONS, " ")
        Err.Clear
        Application.CommandBars.GetImageMso CStr(icon), 16, 16
        If Err.Number <> 0 Then lacking = lacking & icon & " "
    Next icon
    LackingIcons = lacking
End Function

Private Sub CheckWindow()
    Dim lacking As String
    lacking = LackingIcons()
    XlrRecordExtra "the ribbon's icons", Len(lacking) = 0, lacking
    XlrRecordExtra "help in the function wizard", XlrRegisterHelp(), ""
    XlrRecordExtra "Cancel reaches a run", XlrCanCancel(), ""
End Sub

Private Function FindCell(ByVal sheet As Worksheet, ByVal wanted As Double) As Range
    Dim cell As Range
    Set FindCell = sheet.Range("A1")
    For Each cell In sheet.UsedRange.Cells
        If Holds(cell, wanted) Then Set FindCell = cell
    Next cell
End Function

Private Function HasPageSetUp(ByVal sheet As Worksheet) As Boolean
    On Error GoTo NoPrinter
    With sheet.PageSetup
        HasPageSetUp = (.PaperSize = xlPaperA4 And .FitToPagesWide = 1 And InStr(.RightFooter, "&P of &N") > 0)
    End With
NoPrinter:
End Function

Private Sub CheckResults(ByVal book As Workbook)
    Dim cell As Range, drawing As Object
    Set cell = FindCell(book.Worksheets("CAR by bank"), 110 / 990)
    XlrRecord "its figures, from an input that awaited calculation", Holds(cell, 110 / 990), ""
    XlrRecord "their format, shown as " & cell.Text, cell.NumberFormat = "0.0%", ""
    XlrRecordExtra "their rules", cell.Borders(xlEdgeBottom).LineStyle = xlContinuous, ""
    XlrRecord "its chart", book.Worksheets("Summary").ChartObjects.Count = 1, ""
    For Each drawing In book.Worksheets("Summary").ChartObjects
        XlrRecord "the chart's bars and title", drawing.Chart.SeriesCollection.Count = 1 And drawing.Chart.HasTitle, ""
    Next drawing
    XlrRecordExtra "its pages, on A4 with a footer", HasPageSetUp(book.Worksheets("CAR by bank")), ""
End Sub

Private Function Runs(ByVal book As Workbook, ByVal label As String) As Boolean
    Dim problem As String, began As Single
    began = Timer
    problem = XlrRunIn(book, "stress-test")
    XlrRecord label & ", of " & book.Sheets.Count & " sheets" & XlrSince(began), Len(problem) = 0, problem
    Runs = (Len(problem) = 0)
End Function

' In a workbook with the 1904 dates and a very hidden sheet. The second run replaces results, in manual mode.
Private Sub CheckRuns(ByVal book As Workbook)
    Dim banks As Worksheet, other As Worksheet, mode As Long, hadEvents As Boolean
    Set banks = book.Worksheets(1)
    banks.Name = "Banks"
    WriteBanks banks.Range("A1")
    Set other = XlrAddSheet(book, "Other")
    book.Date1904 = True
    other.Range("A1:B1").Value = Array(100, 44560)
    XlrSetNumberFormat other.Range("B1"), "yyyy-mm-dd"
    XlrRecord "a date counted from 1904", InStr(XlrBlock("day", other.Range("B1")), "n46022;") > 0, ""
    banks.Range("B2").Formula = "=Other!A1"
    other.Visible = xlSheetVeryHidden
    mode = Application.Calculation
    hadEvents = Application.EnableEvents
    If Not Runs(book, "a run") Then Exit Sub
    XlrRecord "calculation and events are as before", Application.Calculation = mode And Application.EnableEvents = hadEvents, ""
    Application.Calculation = xlCalculationManual
    other.Range("A1").Value = 120
    If Runs(book, "a second run") Then CheckResults book
End Sub

Private Sub Discard(ByVal sheet As Worksheet, ByVal book As Workbook, ByVal mode As Long)
    On Error Resume Next
    If Not sheet Is Nothing Then XlrDeleteSheet sheet
    If mode <> 0 Then Application.Calculation = mode
    If Not book Is Nothing Then book.Close False
End Sub

' Works on a sheet and a workbook of its own, and removes them.
Public Function XlrSelfTestReport() As String
    Dim sheet As Worksheet, book As Workbook, mode As Long
    XlrBeginFindings
    On Error GoTo Failed
    XlrRecordFact XlrProgramVersion() & ", a half written as " & CStr(0.5) & ", workbook format " & XLR_FORMAT
    CheckBridges
    If XlrIsExcel() Then Set book = Workbooks.Add
    mode = Application.Calculation
    Set sheet = XlrAddSheet(XlrUsersBook(), "~xlrisk-9f3a-test")
    CheckFormulas sheet
    If XlrIsExcel() Then
        CheckRuns book
        CheckWindow
    End If
    GoTo Finished
Failed:
    XlrRecord "the self-test stopped", False, Err.Description
Finished:
    Discard sheet, book, mode
    XlrSelfTestReport = XlrEndFindings()
End Function

Public Sub XlrShowSelfTest()
    XlrSelfTestReport
    XlrShowFindings
End Sub
