Option Explicit
Option Private Module

' The add-in works on the active workbook.

Public Function XlrUsersBook() As Workbook
    Set XlrUsersBook = ActiveWorkbook
End Function

Public Function XlrXlwingsReply(ByVal route As String, ByVal blocks As String) As String
    XlrXlwingsReply = XlrPythonAnswer(route, CStr(XLR_FORMAT), blocks)
End Function

' Templates call this by name, so it must stay.
Public Function XlrPythonAnswer(ByVal route As String, ByVal version As String, ByVal blocks As String) As String
    Dim reply As String
    reply = XlrXlwingsProblem(route)
    If route = "/runs/write" Then
        reply = PaintForTemplate(blocks)
    ElseIf Len(reply) = 0 Then
        reply = UdfReply("xlrisk.excel.macros", "XlrPythonAnswer", Array(route, version, blocks))
        XlrFromXlwings reply
    End If
    XlrPythonAnswer = reply
End Function

' Released templates leave the painting to the add-in. Their last block is the workbook's name.
Private Function PaintForTemplate(ByVal blocks As String) As String
    Dim bridges As String, remark As String
    On Error GoTo Failed
    bridges = "xlwings"
    remark = XlrPaintRun(Workbooks(CStr(XlrDecodeCell(Mid$(blocks, InStrRev(blocks, vbLf) + 1)))), bridges, blocks)
    XlrRestoreSettings
    XlrTell remark
    PaintForTemplate = "ok" & vbLf & "_"
    Exit Function
Failed:
    PaintForTemplate = "error" & vbLf & XlrEscape(Err.Description)
    XlrRestoreSettings
End Function

Private Function UdfReply(ByVal moduleName As String, ByVal functionName As String, ByRef blocks As Variant) As String
    On Error GoTo Failed
    UdfReply = XLPy.CallUDF(moduleName, functionName, blocks, ThisWorkbook, Application.Caller)
    Exit Function
Failed:
    UdfReply = Err.Description
End Function

' Takes the place of XLPy.CallUDF in xlwings' wrappers. Cells travel as text, as they do to the server, because
' xlwings would read errors as blanks, round currency cells and lose the shape of one row.
Public Function XlrCallUdf(ByVal moduleName As String, ByVal functionName As String, ByVal labels As String, ByVal given As Variant) As Variant
    Dim names As Variant, blocks() As Variant, i As Long, answer As String
    names = Split(labels, " ")
    ReDim blocks(0 To UBound(names))
    For i = 0 To UBound(names)
        blocks(i) = XlrBlock(names(i), given(i))
    Next i
    answer = XlrServerAnswer("/functions/" & functionName, Join(blocks, ""))
    If Len(answer) = 0 And Len(XlrXlwingsProblem("")) = 0 Then answer = XlrFromXlwings(UdfReply(moduleName, functionName, blocks))
    XlrCallUdf = XlrResult(XlrOpen(answer))
End Function

' A formula stores the add-in's path, which differs from one computer to the next.
Private Sub AdoptFormulas(ByVal book As Workbook)
    Dim links As Variant, link As Variant
    On Error Resume Next  ' a protected workbook keeps its links
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    For Each link In links
        If LCase$(link) Like "*[\/]" & LCase$(ThisWorkbook.Name) And LCase$(link) <> LCase$(ThisWorkbook.FullName) Then
            book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
        End If
    Next link
End Sub

Public Sub XlrRefresh()
    If ActiveWorkbook Is Nothing Then Exit Sub
    XlrForgetServer
    AdoptFormulas ActiveWorkbook
    XlrRecalculateAll
End Sub
