Option Explicit

' Excel takes its calculation mode from the first workbook opened. In manual mode the live sheets would show old figures.

Private Sub Workbook_SheetActivate(ByVal Sh As Object)
    If Sh.Name Like "Live *" Or Sh.Name = "Formulas" Then XlrCalculateIfManual
End Sub

Private Sub Workbook_BeforePrint(Cancel As Boolean)
    XlrCalculateIfManual
End Sub
