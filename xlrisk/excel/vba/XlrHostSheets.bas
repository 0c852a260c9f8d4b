Option Explicit
Option Private Module

' Tabs, links, print areas and the order of sheets. As in XlrHost, the lines under #If False are LibreOffice's.

Public Function XlrTabColor(ByVal sheet As Worksheet) As Long
#If False Then
    XlrTabColor = XlrSwapColor(sheet.Range("A1").CellRange.Spreadsheet.TabColor)
    Exit Function
#End If
    XlrTabColor = sheet.Tab.Color
End Function

Public Sub XlrColorTab(ByVal sheet As Worksheet, ByVal tabColor As Long)
#If False Then
    sheet.Range("A1").CellRange.Spreadsheet.TabColor = XlrSwapColor(tabColor)
    Exit Sub
#End If
    sheet.Tab.Color = tabColor
End Sub

' Without an address, all of the sheet is printed.
Public Sub XlrSetPrintArea(ByVal sheet As Worksheet, ByVal printed As String)
#If False Then
    With sheet.Range("A1").CellRange.Spreadsheet
        If Len(printed) > 0 Then
            .setPrintAreas Array(sheet.Range(printed).CellRange.RangeAddress)
        ElseIf UBound(.getPrintAreas()) >= 0 Then
            .setPrintAreas Array(sheet.UsedRange.CellRange.RangeAddress)  ' with none, it would not be printed at all
        End If
    End With
    Exit Sub
#End If
    If Len(printed) > 0 Or Len(sheet.PageSetup.PrintArea) > 0 Then sheet.PageSetup.PrintArea = printed
End Sub

Public Sub XlrLinkCell(ByVal cell As Range, ByVal target As String)
#If False Then
    Dim spot, link
    spot = cell.CellRange.getCellByPosition(0, 0)
    link = ThisComponent.createInstance("com.sun.star.text.TextField.URL")
    link.Representation = spot.String
    link.URL = "#" & Replace(target, "!", ".")
    spot.String = ""
    spot.insertTextContent spot.createTextCursor(), link, False
    Exit Sub
#End If
    Dim fontName As String, fontSize As Double
    fontName = cell.Font.Name
    fontSize = cell.Font.Size
    cell.Worksheet.Hyperlinks.Add cell, "", target
    cell.Font.Name = fontName  ' a link brings a style of its own
    cell.Font.Size = fontSize
End Sub

Public Sub XlrMoveAfter(ByVal sheet As Worksheet, ByVal leader As Worksheet)
#If False Then
    Dim place As Long
    place = leader.Range("A1").CellRange.RangeAddress.Sheet + 1
    If sheet.Range("A1").CellRange.RangeAddress.Sheet <> place Then ThisComponent.Sheets.moveByName sheet.Name, place
    Exit Sub
#End If
    If sheet.Index <> leader.Index + 1 Then sheet.Move , leader
End Sub
