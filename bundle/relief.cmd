@echo off
rem A double click opens the page. With arguments, this is the relief command.
rem There are no blocks in brackets here, because a folder's name may hold a bracket.
if not exist "%~dp0python\python.exe" goto incomplete
if "%~1"=="" goto page
"%~dp0python\python.exe" -m relief %*
exit /b %errorlevel%

:page
title relief
"%~dp0python\python.exe" -m relief review
if %errorlevel%==0 exit /b 0
echo relief stopped with an error. Read the message above before you close this window.
pause
exit /b 2

:incomplete
echo The folder "python" is missing. Extract the whole archive, then start relief.cmd in the new folder.
if "%~1"=="" pause
exit /b 2
