Option Explicit
Option Private Module

' The self-test's report. It holds versions, timings and verdicts, and nothing from the user's workbooks.

Private Const SEND As String = "It holds no bank data. Please send it to xlrisk's makers, whatever it says."

Private findings As String, failures As String, whereSaved As String

Public Sub XlrBeginFindings()
    findings = ""
    failures = ""
End Sub

Public Sub XlrRecordFact(ByVal fact As String)
    findings = findings & vbLf & fact
End Sub

Private Function WithReason(ByVal label As String, ByVal reason As String) As String
    WithReason = label & IIf(Len(reason) = 0, "", ". " & reason)
End Function

Public Sub XlrRecord(ByVal label As String, ByVal passed As Boolean, ByVal advice As String)
    Dim finding As String
    finding = IIf(passed, "OK: " & label, "FAILED: " & WithReason(label, advice))
    XlrRecordFact finding
    If Not passed Then failures = failures & vbLf & finding
End Sub

' For what xlrisk can do without.
Public Sub XlrRecordExtra(ByVal label As String, ByVal passed As Boolean, ByVal reason As String)
    XlrRecordFact IIf(passed, "OK: " & label, "NOT HERE: " & WithReason(label, reason))
End Sub

Public Function XlrSince(ByVal began As Single) As String
    XlrSince = " (" & CLng(1000 * (Timer - began)) & " ms)"
End Function

Private Function Verdict() As String
    Verdict = IIf(Len(failures) = 0, "xlrisk works on this computer.", "xlrisk failed its self-test. Do not rely on it here until it passes.")
End Function

Private Sub WriteFile(ByVal path As String, ByVal content As String)
    Dim handle As Integer
    If Len(Dir(XlrHome(), vbDirectory + vbHidden)) = 0 Then MkDir XlrHome()
    handle = FreeFile
    Open path For Output As #handle
    Print #handle, content
    Close #handle
End Sub

' Saves the report, and returns it.
Public Function XlrEndFindings() As String
    Dim path As String, report As String
    report = Verdict() & vbLf & findings
    XlrEndFindings = report
    path = XlrHome() & "/self-test.txt"
    If InStr(path, "\") > 0 Then path = Replace(path, "/", "\")
    On Error GoTo NotSaved
    WriteFile path, Replace(report, vbLf, vbCrLf)
    whereSaved = "The full report is " & path & vbLf & SEND
    Exit Function
NotSaved:
    whereSaved = "The full report could not be saved as " & path & " (" & Err.Description & ")."
End Function

' A message box holds about a thousand letters.
Public Sub XlrShowFindings()
    MsgBox Verdict() & Left$(failures, 600) & vbLf & vbLf & whereSaved, IIf(Len(failures) = 0, vbInformation, vbExclamation), "xlrisk"
End Sub
