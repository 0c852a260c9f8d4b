Option Explicit
Option Private Module

' Cells to text and back. The other end is xlrisk/server/wire.py.

Public Function XlrEscape(ByVal plain As String) As String
    Dim i As Long, code As Long, escaped As String
    If XlrIsPrintable(plain) Then
        XlrEscape = Replace(plain, "%", "%0025")
        Exit Function
    End If
    For i = 1 To Len(plain)
        code = AscW(Mid$(plain, i, 1))
        If code < 0 Then code = code + 65536
        If code < 32 Or code > 126 Or code = 37 Then
            escaped = escaped & "%" & Right$("000" & Hex$(code), 4)
        Else
            escaped = escaped & Chr$(code)
        End If
    Next i
    XlrEscape = escaped
End Function

Public Function XlrUnescape(ByVal escaped As String) As String
    Dim pieces As Variant, i As Long, code As Long
    XlrUnescape = escaped
    If InStr(escaped, "%") = 0 Then Exit Function
    pieces = Split(escaped, "%")
    For i = 1 To UBound(pieces)
        ' Byte by byte, because four hex digits may be read as a negative number.
        code = CLng("&H" & Left$(pieces(i), 2)) * 256 + CLng("&H" & Mid$(pieces(i), 3, 2))
        pieces(i) = ChrW(code) & Mid$(pieces(i), 5)
    Next i
    XlrUnescape = Join(pieces, "")
End Function

Private Function EncodeCell(ByVal cell As Variant) As String
    Dim digits As String
    Select Case VarType(cell)
        Case vbEmpty
            EncodeCell = "_"
        Case vbString
            EncodeCell = "s" & XlrEscape(cell)
        Case vbError
            EncodeCell = "e" & CLng(cell)
        Case vbBoolean
            EncodeCell = IIf(cell, "b1", "b0")
        Case Else
            ' Str$ writes a point in every locale, but only 15 digits, so the rest follows.
            digits = Trim$(Str$(CDbl(cell)))
            EncodeCell = "n" & digits & ";" & Trim$(Str$(CDbl(cell) - Val(digits)))
    End Select
End Function

Public Function XlrDecodeStep(ByVal encoded As String) As Variant
    Dim codes As Variant, spec() As Variant, i As Long
    codes = Split(encoded, vbTab)
    ReDim spec(0 To UBound(codes))
    For i = 0 To UBound(codes)
        spec(i) = XlrDecodeCell(codes(i))
    Next i
    XlrDecodeStep = spec
End Function

Public Function XlrDecodeCell(ByVal code As String) As Variant
    Select Case Left$(code, 1)
        Case "n"
            XlrDecodeCell = Val(Mid$(code, 2))
        Case "s"
            XlrDecodeCell = XlrUnescape(Mid$(code, 2))
        Case "b"
            XlrDecodeCell = (code = "b1")
        Case "e"
            XlrDecodeCell = XlrErrorValue(CLng(Mid$(code, 2)))
        Case Else
            XlrDecodeCell = ""  ' a formula would show Empty as 0
    End Select
End Function

Private Function IsTwoDimensional(ByRef values As Variant) As Boolean
    On Error GoTo OneDimension
    IsTwoDimensional = UBound(values, 2) >= LBound(values, 2)
OneDimension:
End Function

' One value, a row or a table, as a table.
Public Function XlrAsTable(ByRef values As Variant) As Variant
    Dim oneCell(1 To 1, 1 To 1) As Variant, table() As Variant, c As Long
    If Not IsArray(values) Then
        oneCell(1, 1) = values
        XlrAsTable = oneCell
    ElseIf IsTwoDimensional(values) Then
        XlrAsTable = values
    Else
        ReDim table(1 To 1, LBound(values) To UBound(values))
        For c = LBound(values) To UBound(values)
            table(1, c) = values(c)
        Next c
        XlrAsTable = table
    End If
End Function

Public Function XlrEncodeRows(ByRef values As Variant) As String
    Dim table As Variant, encodedRows() As String, encodedCells() As String, r As Long, c As Long, firstRow As Long, firstColumn As Long
    table = XlrAsTable(values)
    firstRow = LBound(table, 1)
    firstColumn = LBound(table, 2)
    ReDim encodedRows(0 To UBound(table, 1) - firstRow)
    ReDim encodedCells(0 To UBound(table, 2) - firstColumn)
    For r = 0 To UBound(encodedRows)
        For c = 0 To UBound(encodedCells)
            encodedCells(c) = EncodeCell(table(firstRow + r, firstColumn + c))
        Next c
        encodedRows(r) = Join(encodedCells, vbTab)
    Next r
    XlrEncodeRows = Join(encodedRows, vbLf)
End Function

Private Function Between(ByVal wanted As Long, ByVal most As Long) As Long
    Between = wanted
    If wanted > most Then Between = most
    If wanted < 1 Then Between = 1
End Function

' The part of a range that can hold anything, so that whole columns cost no more than their data.
Private Function UsedPart(ByVal area As Range) As Range
    Dim used As Range, rowCount As Long, columnCount As Long
    Set used = area.Worksheet.UsedRange
    rowCount = Between(used.Row + used.Rows.Count - area.Row, area.Rows.Count)
    columnCount = Between(used.Column + used.Columns.Count - area.Column, area.Columns.Count)
    Set UsedPart = area.Resize(rowCount, columnCount)
End Function

' One named range or value of a request; nothing for an argument that was left out.
Public Function XlrBlock(ByVal label As String, Optional ByRef content As Variant) As String
    Dim area As Range, heading As String, encoded As String
    If IsMissing(content) Then Exit Function
    heading = XlrEscape(label) & vbTab
    If TypeName(content) = "Range" Then
        Set area = content  ' a dot after content would make LibreOffice refuse plain values
        If area.Areas.Count > 1 Then Err.Raise XLR_FAILURE, "xlrisk", label & " must be one block of cells."
        Set area = UsedPart(area)
        If CDbl(area.Rows.Count) * area.Columns.Count > XLR_MOST_CELLS Then
            Err.Raise XLR_FAILURE, "xlrisk", area.Worksheet.Name & "!" & area.Address(False, False) & " has over " & XLR_MOST_CELLS & " cells in use. Delete the empty rows and columns beyond the data, and save."
        End If
        heading = heading & XlrEscape(area.Worksheet.Name) & vbTab & area.Row & vbTab & area.Column
        encoded = XlrRowsOf(area)
    Else
        heading = heading & vbTab & "1" & vbTab & "1"
        encoded = XlrEncodeRows(content)
    End If
    XlrBlock = vbLf & heading & vbTab & (UBound(Split(encoded, vbLf)) + 1) & vbLf & encoded
End Function

' An answer whose rows are all of one length, as a formula's result.
Public Function XlrDecodeTable(ByVal answer As String) As Variant
    Dim encodedRows As Variant, encodedCells As Variant, table() As Variant, r As Long, c As Long
    encodedRows = Split(answer, vbLf)
    encodedCells = Split(encodedRows(0), vbTab)
    If UBound(encodedRows) = 0 And UBound(encodedCells) = 0 Then
        XlrDecodeTable = XlrDecodeCell(answer)
        Exit Function
    End If
    ReDim table(1 To UBound(encodedRows) + 1, 1 To UBound(encodedCells) + 1)
    For r = 0 To UBound(encodedRows)
        encodedCells = Split(encodedRows(r), vbTab)
        For c = 0 To UBound(encodedCells)
            table(r + 1, c + 1) = XlrDecodeCell(encodedCells(c))
        Next c
    Next r
    XlrDecodeTable = table
End Function
