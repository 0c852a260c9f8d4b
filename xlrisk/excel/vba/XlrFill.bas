Option Explicit
Option Private Module

' Fills the cells that the user has marked with the names of results. xlrisk/report/filling.py decides what goes where.

Private Const NOT_FILLED As String = "The result sheets are written, but your marked cells still hold their old values. "

Private Const LABELS As String = "Own labels"

Private Function RangeOf(ByVal mark As Object) As Range
    On Error Resume Next  ' its cells may have been deleted
    Set RangeOf = Nothing
    Set RangeOf = mark.RefersToRange
End Function

Private Function MarkBlocks(ByVal book As Workbook) As String
    Dim mark As Object, area As Range, i As Long, label As String, blocks As String
    For i = 1 To book.Names.Count
        Set mark = book.Names.Item(i)
        label = mark.Name
        If Left$(Replace(LCase$(Mid$(label, InStrRev(label, "!") + 1)), "__", "."), 4) = "xlr." Then
            Set area = RangeOf(mark)
            If area Is Nothing Then Err.Raise XLR_FAILURE, "xlrisk", "The mark " & label & " refers to no cells. Mend or delete it in Formulas, Name Manager."
            If XlrIsExcel() Then  ' in a file that LibreOffice has saved, a range's sheet has no Parent
                If area.Worksheet.Parent.Name <> book.Name Then Err.Raise XLR_FAILURE, "xlrisk", "The mark " & label & " refers to another workbook."
            End If
            blocks = blocks & XlrBlock("size " & i, Array(label, area.Rows.Count, area.Columns.Count)) & XlrBlock("cells " & i, area)
        End If
    Next i
    MarkBlocks = blocks
End Function

Private Function HasLabels(ByVal book As Workbook) As Boolean
    Dim sheet As Worksheet
    For Each sheet In book.Worksheets
        If LCase$(sheet.Name) = LCase$(LABELS) Then HasLabels = True
    Next sheet
End Function

Private Sub OfferList(ByVal cell As Range, ByVal source As String)
    On Error Resume Next  ' the list stands on the sheet in any case
    cell.Validation.Delete
    cell.Validation.Add xlValidateList, xlValidAlertWarning, xlBetween, "=" & source
End Sub

' Marks the selected table, and runs, so that the sheet of labels lists it.
Public Function XlrMarkTable() As String
    Dim book As Workbook, area As Range, other As Range, i As Long, label As String, taken As String, number As Long
    XlrMarkTable = "Select your table first, with its headers and its column of labels."
    If TypeName(Selection) <> "Range" Then Exit Function
    Set area = Selection
    If area.Rows.Count < 2 Or area.Columns.Count < 2 Then Exit Function
    Set book = XlrUsersBook()
    For i = 1 To book.Names.Count
        label = Replace(LCase$(book.Names.Item(i).Name), "__", ".")
        taken = taken & label & " "
        Set other = RangeOf(book.Names.Item(i))
        If InStr(label, "xlr.") > 0 And Not other Is Nothing Then
            XlrMarkTable = "This table is marked already, as " & label & ". Every run fills it."
            If other.Worksheet.Name = area.Worksheet.Name And other.Address = area.Address Then Exit Function
        End If
    Next i
    Do
        number = number + 1
    Loop While InStr(taken, "xlr.table" & number & " ") > 0
    book.Names.Add IIf(XlrIsExcel(), "xlr.table", "xlr__table") & number, "='" & Replace(area.Worksheet.Name, "'", "''") & "'!" & area.Address
    XlrMarkTable = XlrRunIn(book, "assessment")
End Function

Private Function CellOf(ByVal book As Workbook, ByRef spec As Variant) As Range
    Set CellOf = book.Worksheets(CStr(XlrDecodeCell(spec(0)))).Range(CStr(XlrDecodeCell(spec(1))))
End Function

Private Sub CheckCell(ByVal cell As Range, ByVal code As String)
    Dim obstacle As String
    If cell.HasFormula Then
        obstacle = "holds a formula. Clear it or move the mark."
    ElseIf cell.Worksheet.ProtectContents And cell.Locked Then
        obstacle = "is locked. Unprotect its sheet."
    ElseIf code <> "_" And IsHidden(cell) Then
        obstacle = "is hidden in a merged cell. Unmerge it or move the mark."
    End If
    If Len(obstacle) > 0 Then Err.Raise XLR_FAILURE, "xlrisk", cell.Worksheet.Name & "!" & cell.Address(False, False) & " is marked, but " & obstacle
End Sub

Private Function IsHidden(ByVal cell As Range) As Boolean
    IsHidden = (cell.MergeArea.Row <> cell.Row Or cell.MergeArea.Column <> cell.Column)
End Function

' The apostrophe keeps text as text. A cell that is formatted as text needs none, and would show it.
Private Sub PutCell(ByVal cell As Range, ByVal code As String)
    If IsHidden(cell) Then Exit Sub
    If code = "_" Or code = "s" Then
        cell.MergeArea.ClearContents
    ElseIf Left$(code, 1) = "e" Then
        If XlrIsExcel() Then cell.Value = XlrDecodeCell(code) Else cell.Value = "'#N/A"
    ElseIf Left$(code, 1) = "s" And cell.NumberFormat <> "@" Then
        cell.Value = "'" & XlrDecodeCell(code)
    Else
        cell.Value = XlrDecodeCell(code)
    End If
End Sub

' Every cell is checked before any is changed.
Public Sub XlrFillMarks(ByVal book As Workbook, ByRef bridges As String, ByVal ticket As String)
    Dim blocks As String, answer As Variant, spec As Variant, i As Long, outcome As String, problem As String, added As Worksheet
    On Error GoTo Failed
    outcome = NOT_FILLED
    blocks = MarkBlocks(book)
    If Len(blocks) = 0 Then Exit Sub
    If HasLabels(book) Then blocks = blocks & XlrBlock("labels", book.Worksheets(LABELS).UsedRange) Else blocks = blocks & XlrBlock("labels", "")
    answer = Split(XlrAskThrough(bridges, "/runs/fill", ticket & blocks), vbLf)
    If InStr(answer(UBound(answer)), "s" & LABELS & vbTab) = 1 And Not HasLabels(book) Then  ' its cells come last
        Set added = XlrAddSheet(book, LABELS)
        added.Range("A1:E1").ColumnWidth = 34
    End If
    For i = 1 To UBound(answer)
        spec = Split(answer(i), vbTab)
        CheckCell CellOf(book, spec), spec(2)
    Next i
    XlrHush
    outcome = "Your marked cells are only partly filled; do not use them. "
    For i = 1 To UBound(answer)
        spec = Split(answer(i), vbTab)
        PutCell CellOf(book, spec), spec(2)
        If UBound(spec) > 2 Then OfferList CellOf(book, spec), XlrDecodeCell(spec(3))
    Next i
    problem = XlrDecodeCell(answer(0))
    If Len(problem) > 0 Then problem = "Some marked cells are not filled, and show #N/A or nothing." & vbLf & problem
    outcome = Trim$(problem & " The result sheets and marked cells are written, but the sheet Result names is not.") & " "
    XlrPaintRun book, bridges, ticket & XlrBlock("names", True)
    outcome = ""
    If Len(problem) > 0 Then Err.Raise XLR_FAILURE, "xlrisk", problem
    Exit Sub
Failed:
    problem = outcome & Replace(Err.Description, " Nothing was changed.", "")  ' the painter says so of its own sheets alone
    Err.Raise XLR_FAILURE, "xlrisk", problem
End Sub
