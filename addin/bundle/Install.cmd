@echo off
setlocal
if exist "%~dp0python\python.exe" goto unpacked
echo First unpack the whole zip file: right-click it, and choose Extract All. Then run Install.cmd in that folder.
set code=1
goto done

:unpacked
"%~dp0python\python.exe" -m refprice_xl.hosts.bundle.setup install
set code=%errorlevel%

:done
if /i not "%~1"=="/quiet" pause
exit /b %code%
