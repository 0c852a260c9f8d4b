Option Explicit
Option Private Module

' The user's settings of calculation and events, which are off while results are written.

Private isHushed As Boolean, usersCalculation As Long, usersEvents As Boolean

Public Sub XlrHush()
    If isHushed Then Exit Sub
    usersCalculation = Application.Calculation
    usersEvents = Application.EnableEvents
    isHushed = True
    Application.ScreenUpdating = False
    Application.EnableEvents = False
    Application.Calculation = xlCalculationManual
End Sub

' Returns whether they were off.
Public Function XlrRestoreSettings() As Boolean
    If Not isHushed Then Exit Function
    On Error Resume Next  ' one must not keep the other from being restored
    isHushed = False
    XlrRestoreSettings = True
    Application.Calculation = usersCalculation
    Application.EnableEvents = usersEvents
End Function

Public Sub XlrCalculateIfManual()
    If Application.Calculation <> xlCalculationAutomatic Then XlrCalculate
End Sub
