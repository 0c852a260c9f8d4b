@echo off
if not exist "%~dp0program\python.exe" goto packed
"%~dp0program\python.exe" -B -m xlrisk.installation.bundled install %*
set outcome=%errorlevel%
pause
exit /b %outcome%
:packed
echo Unzip first: right-click the zip and choose Extract All. Then double-click Install in the new folder.
pause
exit /b 2
