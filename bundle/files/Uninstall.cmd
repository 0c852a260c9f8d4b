@echo off
cd /d "%USERPROFILE%"
"%~dp0program\python.exe" -B -m xlrisk.installation.bundled uninstall
set outcome=%errorlevel%
if not %outcome%==0 goto finished
if not exist "%~dp0installed.txt" goto finished
rem Python cannot remove its own folder. This file goes with it, so all that follows is on one line.
rmdir /s /q "%~dp0." & pause & exit 0
:finished
pause
exit /b %outcome%
