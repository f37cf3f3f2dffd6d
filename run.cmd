@echo off
rem For Windows: double-click it to serve the app. With arguments, it is `hemoreview ARGS`.
setlocal
set "check=import sys; sys.exit(sys.version_info < (3, 11))"
set "found="
py -3 -c "%check%" >nul 2>nul && set "found=py -3"
if not defined found python -c "%check%" >nul 2>nul && set "found=python"
if not defined found goto missing
%found% "%~dp0launch.py" %*
set "code=%errorlevel%"
goto done

:missing
echo hemoreview needs Python 3.11 or newer. Install it from python.org, then try again. 1>&2
set "code=2"

:done
rem After a double-click, keep the window open so that the message can be read.
if not "%code%"=="0" if "%~1"=="" pause
exit /b %code%
