Option Explicit
Option Private Module

' A template works on itself. It reaches xlwings through the add-in, if that is loaded.

Private Const ADD_IN As String = "xlrisk.xlam"

' Through Application, since the plain name is lost in a file that LibreOffice has saved.
Public Function XlrUsersBook() As Workbook
    Set XlrUsersBook = Application.ThisWorkbook
End Function

' Application.Run would look for the file if it were not loaded.
Private Function HasAddIn() As Boolean
    On Error GoTo NotLoaded
    If XlrIsExcel() Then HasAddIn = Not Workbooks(ADD_IN) Is Nothing
NotLoaded:
End Function

Public Function XlrXlwingsReply(ByVal route As String, ByVal blocks As String) As String
    On Error GoTo Failed
    If HasAddIn() Then XlrXlwingsReply = Application.Run("'" & ADD_IN & "'!XlrPythonAnswer", route, CStr(XLR_FORMAT), blocks)
    Exit Function
Failed:
    XlrXlwingsReply = Err.Description
End Function

Public Sub XlrRefresh()
    XlrForgetServer
    XlrRecalculateAll
End Sub
