@echo off
set "PATH=%~dp0;%PATH%"
echo Type a command here, such as xlrisk doctor. The command xlrisk --help lists them all.
cmd /k
