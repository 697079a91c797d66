@echo off
setlocal
set "folder=%LOCALAPPDATA%\Programs\refprice-xl"
set "python="
for /d %%d in ("%folder%\python-*") do if exist "%%d\python.exe" set "python=%%d\python.exe"
if not defined python goto remove
"%python%" -m refprice_xl.hosts.bundle.setup uninstall
if not errorlevel 1 goto remove
if /i not "%~1"=="/quiet" pause
exit /b 1

:remove
cd /d "%LOCALAPPDATA%"
for /d %%d in ("%folder%\*") do rmdir /s /q "%%d"
echo refprice-xl is uninstalled. Your workbooks are as they were.
if /i not "%~1"=="/quiet" pause
rem This file may be in that folder. The bare goto ends it first, and the rest of the line still runs.
(goto) 2>nul & if exist "%folder%" rmdir /s /q "%folder%"
