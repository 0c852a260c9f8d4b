@echo off
cd /d "%USERPROFILE%"
"%~dp0program\python.exe" -B -m xlrisk.installation.bundled uninstall
set outcome=%errorlevel%
if not %outcome%==0 goto finished
if not exist "%~dp0installed.txt" goto finished
rem Python cannot remove its own folder, nor this file itself while it runs.
rmdir /s /q "%~dp0program"
pause
start "" /min cmd /c rmdir /s /q "%~dp0." & exit 0
:finished
pause
exit /b %outcome%
