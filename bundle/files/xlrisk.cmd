@"%~dp0program\python.exe" -m xlrisk %*
