Option Explicit
Option Private Module

' Finding the calculation server and asking it. The host is always this computer.

Private Const CHALLENGE_LENGTH As Long = 20
Private Const HELLO_PATIENCE As Long = 10  ' seconds; another program on the port may never answer

' Windows takes seconds to give up on a dead server, so one check stands for the next formulas too.
Private checkedServer As String, checkedAt As Single, isGenuine As Boolean

' The same rule as home in xlrisk/server/connection.py.
Public Function XlrHome() As String
    If Len(Environ("XLRISK_HOME")) > 0 Then
        XlrHome = Environ("XLRISK_HOME")
    ElseIf Len(Environ("USERPROFILE")) > 0 Then
        XlrHome = Environ("USERPROFILE") & "/.xlrisk"
    Else
        XlrHome = Environ("HOME") & "/.xlrisk"
    End If
End Function

' The port, a space and the token; nothing if no server has announced itself.
Private Function PortAndToken() As String
    Dim handle As Integer, content As String
    On Error GoTo NoFile
    handle = FreeFile
    Open XlrHome() & "/server.txt" For Input As #handle
    If Not EOF(handle) Then Line Input #handle, content
    Close #handle
    PortAndToken = content
NoFile:
End Function

Private Function TryPost(ByVal port As String, ByVal route As String, ByVal secret As String, ByVal blocks As String) As String
    On Error GoTo NoAnswer
    TryPost = XlrPost("http://127.0.0.1:" & CLng(port) & route, "xlrisk " & XLR_FORMAT & " " & secret & blocks, IIf(route = "/hello", HELLO_PATIENCE, 0))
NoAnswer:
End Function

' A killed server leaves its file, and any program may take its port. Only ours can complete the token.
Private Function CompletesToken(ByVal port As String, ByVal token As String) As Boolean
    If Len(token) <= CHALLENGE_LENGTH Then Exit Function
    CompletesToken = (TryPost(port, "/hello", Left$(token, CHALLENGE_LENGTH), "") = Mid$(token, CHALLENGE_LENGTH + 1))
End Function

' Nothing if the server is not running.
Public Function XlrServerAnswer(ByVal route As String, ByVal blocks As String) As String
    Dim announced As String, connection As Variant, answer As String
    announced = PortAndToken()
    connection = Split(announced, " ")
    If UBound(connection) <> 1 Then Exit Function
    If announced <> checkedServer Or Abs(Timer - checkedAt) > IIf(isGenuine, 2, 60) Then
        isGenuine = CompletesToken(connection(0), connection(1))
        checkedServer = announced
        checkedAt = Timer
    End If
    If Not isGenuine Then Exit Function
    answer = TryPost(connection(0), route, connection(1), blocks)
    If Len(answer) = 0 Then XlrForgetServer
    XlrServerAnswer = answer
End Function

Public Sub XlrForgetServer()
    checkedServer = ""
End Sub
