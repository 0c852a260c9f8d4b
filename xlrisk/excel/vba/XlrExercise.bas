Option Explicit
Option Private Module

' Sends an exercise its input sheets, shows its progress, and has the results written.

Private Const CANCELLED As String = "The run was cancelled. Nothing was changed."

Private Const SIGNED As String = "This workbook's macros are signed, and new sheets may cost it the signature. Save it as .xlsx and use the add-in's buttons, or keep it in a trusted folder."

Private Const UNDER_WAY As String = ". To stop, press Cancel or hold Esc."
Private Const STOPPING As String = "xlrisk: stopping"

Private ownStatus As String

' The status bar is what the add-in and every template can all see. LibreOffice does not tell what it shows.
Private Function Status() As String
    If XlrIsExcel() Then Status = CStr(Application.StatusBar) Else Status = ownStatus
End Function

Private Sub SetStatus(ByVal message As String)
    ownStatus = message
    If Len(message) > 0 Then Application.StatusBar = message Else Application.StatusBar = False
End Sub

Private Function IsUnderWay() As Boolean
    IsUnderWay = (Right$(Status(), Len(UNDER_WAY)) = UNDER_WAY)
End Function

Private Function InputBlocks(ByVal book As Workbook, ByVal route As String, ByRef bridges As String) As String
    Dim sheet As Worksheet, present As String, wanted As String, code As Variant, blocks As String
    For Each sheet In book.Worksheets
        If LCase$(Trim$(sheet.Name)) = "mapping" Then  ' it names further sheets to send
            present = present & XlrBlock(sheet.Name, sheet.UsedRange)
        Else
            present = present & XlrBlock(sheet.Name, "")
        End If
    Next sheet
    wanted = XlrAskThrough(bridges, route & "/sheets", present & XlrBlock("[marks]", ""))  ' XlrFinish marks old sheets
    If Len(wanted) = 0 Then Exit Function
    For Each code In Split(wanted, vbLf)
        Set sheet = book.Worksheets(CStr(XlrDecodeCell(code)))
        XlrShowProgress "Reading " & sheet.Name
        blocks = blocks & XlrBlock(sheet.Name, sheet.UsedRange)
    Next code
    InputBlocks = blocks
End Function

' It also clears up after a run that Excel ended, as it may when a cell is edited.
Public Sub XlrRequestCancel()
    If IsUnderWay() Then SetStatus STOPPING
End Sub

' The one place where a run can be cancelled. An edit here may end the macro at once, so the settings are the user's.
Public Sub XlrShowProgress(ByVal message As String)
    Dim wasHushed As Boolean
    SetStatus "xlrisk: " & message & UNDER_WAY
    wasHushed = XlrRestoreSettings()
    If XlrEscapePressed() Then SetStatus STOPPING
    If Status() = STOPPING Then Err.Raise XLR_FAILURE, "xlrisk", CANCELLED
    If wasHushed Then XlrHush
End Sub

' For the self-test.
Public Function XlrCanCancel() As Boolean
    XlrShowProgress "Testing"
    XlrRequestCancel
    XlrCanCancel = (Status() = STOPPING)
    SetStatus ""
End Function

' Repeats a request until it answers with no more progress to show.
Private Sub FollowToEnd(ByRef bridges As String, ByVal route As String, ByVal blocks As String)
    Dim message As String
    Do
        message = XlrDecodeCell(XlrAskThrough(bridges, route, blocks))
        If Len(message) = 0 Then Exit Do
        XlrShowProgress message
    Loop
End Sub

Private Sub TidyUp(ByRef bridges As String, ByVal ticket As String)
    On Error Resume Next  ' the bridge may be what failed
    If Len(ticket) > 0 Then XlrAskThrough bridges, "/runs/end", ticket
    XlrRestoreSettings
    If Len(ticket) > 0 Then XlrCalculateIfManual  ' the user's formulas may point at results
    Application.ScreenUpdating = True
    SetStatus ""
End Sub

' Returns nothing on success, or else what the user must know. An errand paints nothing, and always has a message.
Public Function XlrRunIn(ByVal book As Workbook, ByVal exercise As String, Optional ByVal isErrand As Boolean = False) As String
    Dim route As String, bridges As String, blocks As String, ticket As String, remark As String, wasSigned As Boolean
    If IsUnderWay() Then
        XlrRunIn = "A run is under way. Wait for it, or press Cancel."
        Exit Function
    End If
    On Error GoTo Failed
    If book Is Nothing Then Err.Raise XLR_FAILURE, "xlrisk", "Open the workbook with your data, and enable editing."
    If isErrand Then blocks = XlrBlock("(workbook)", Array(book.Path, book.Name, book.Saved))  ' LibreOffice's FullName lacks the folder
    XlrForgetServer
    XlrShowProgress "Starting"
    XlrCalculate  ' in manual mode, formulas among the inputs may hold old figures
    route = "/exercises/" & exercise
    bridges = XLR_BRIDGES
    blocks = blocks & InputBlocks(book, route, bridges)
    ticket = XlrBlock("run", XlrDecodeCell(XlrAskThrough(bridges, route & "/start", blocks)))
    FollowToEnd bridges, "/runs/progress", ticket
    If isErrand Then
        remark = XlrDecodeCell(XlrAskThrough(bridges, "/runs/message", ticket))
    Else
        wasSigned = XlrIsSigned(book)
        remark = XlrPaintRun(book, bridges, ticket)
        remark = Trim$(remark & XlrFinishRun(book, bridges, ticket) & IIf(wasSigned, " " & SIGNED, ""))
        XlrRestoreSettings
        XlrCalculateIfManual  ' the labels of a marked table may be formulas
        XlrFillMarks book, bridges, ticket
    End If
    TidyUp bridges, ticket
    XlrRunIn = remark
    Exit Function
Failed:
    XlrRunIn = Err.Description & IIf(Len(remark) > 0, vbLf & remark, "")
    TidyUp bridges, ticket
End Function

Public Function XlrRunExercise(ByVal exercise As String) As String
    XlrRunExercise = XlrRunIn(XlrUsersBook(), exercise)
End Function

Public Function XlrRunErrand(ByVal errand As String) As String
    XlrRunErrand = XlrRunIn(XlrUsersBook(), errand, True)
End Function

Public Sub XlrTell(ByVal problem As String)
    If Len(problem) > 900 Then problem = Left$(problem, 900) & "..." & vbLf & "Check data lists them all."  ' a message box holds little more
    If Len(problem) > 0 Then MsgBox problem, IIf(problem = CANCELLED, vbInformation, vbExclamation), "xlrisk"
End Sub
