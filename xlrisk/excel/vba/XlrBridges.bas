Option Explicit
Option Private Module

' Asking Python through either bridge. The server comes first: its absence shows at once, whereas xlwings takes up to
' two minutes to fail.

Public Const XLR_BRIDGES As String = "server xlwings"
Public Const XLR_FAILURE As Long = 5100

Private Const NOT_RUNNING As String = "The xlrisk server does not answer. Start it with the command xlrisk serve, then press Recalculate or Run."

Private xlwingsProblem As String

Public Function XlrIsAnswer(ByVal answer As String) As Boolean
    XlrIsAnswer = (Left$(answer, 3) = "ok" & vbLf Or Left$(answer, 6) = "error" & vbLf)
End Function

' Why xlwings is not worth trying. After a failure only the self-test, which asks for the status, tries it again.
Public Function XlrXlwingsProblem(ByVal route As String) As String
    If route <> "/status" Then XlrXlwingsProblem = xlwingsProblem
End Function

' Whatever xlwings gives that is no answer is the reason why it has none.
Public Function XlrFromXlwings(ByVal reply As String) As String
    xlwingsProblem = ""
    If XlrIsAnswer(reply) Then XlrFromXlwings = reply Else xlwingsProblem = reply
End Function

Private Function NoBridge() As String
    NoBridge = NOT_RUNNING & " The command xlrisk doctor checks the set-up."
    If Len(xlwingsProblem) > 0 Then NoBridge = NoBridge & " xlwings failed too, and Self-test tries it again: " & xlwingsProblem
End Function

' The rows of an answer, or a raised error that says why there are none.
Public Function XlrOpen(ByVal answer As String) As String
    If Left$(answer, 3) = "ok" & vbLf Then
        XlrOpen = Mid$(answer, 4)
    ElseIf XlrIsAnswer(answer) Then
        Err.Raise XLR_FAILURE, "xlrisk", XlrUnescape(Mid$(answer, 7))
    ElseIf Len(answer) > 0 Then
        Err.Raise XLR_FAILURE, "xlrisk", "The xlrisk server refused the request. " & Left$(answer, 100)
    Else
        Err.Raise XLR_FAILURE, "xlrisk", NoBridge()
    End If
End Function

' bridges: those to try. It is left as the one that answered, for the later requests of a run.
Public Function XlrAskThrough(ByRef bridges As String, ByVal route As String, ByVal blocks As String) As String
    Dim names As Variant, i As Long, answer As String
    names = Split(bridges, " ")
    For i = 0 To UBound(names)
        If names(i) = "server" Then
            answer = XlrServerAnswer(route, blocks)
        ElseIf Len(XlrXlwingsProblem(route)) = 0 Then
            answer = XlrFromXlwings(XlrXlwingsReply(route, blocks))
        End If
        If Len(answer) > 0 Then
            bridges = names(i)
            Exit For
        End If
    Next i
    XlrAskThrough = XlrOpen(answer)
End Function

Public Function XlrAsk(ByVal route As String, ByVal blocks As String) As String
    Dim bridges As String
    bridges = XLR_BRIDGES
    XlrAsk = XlrAskThrough(bridges, route, blocks)
End Function
