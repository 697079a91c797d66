@echo off
setlocal
set "folder=%LOCALAPPDATA%\Programs\refprice-xl"
if not exist "%folder%" goto gone
cd /d "%folder%"
set "python="
for /d %%d in (python-*) do if exist "%folder%\%%d\python.exe" set "python=%folder%\%%d\python.exe"
if not defined python goto remove
"%python%" -m refprice_xl.hosts.bundle.setup uninstall
if errorlevel 1 goto failed

:remove
for /d %%d in (python-*) do rmdir /s /q "%folder%\%%d"
for /d %%d in (python-*) do goto in_use
for %%d in (bin Licenses) do if exist "%folder%\%%d" rmdir /s /q "%folder%\%%d"
cd /d "%LOCALAPPDATA%"

:gone
echo refprice-xl is uninstalled. Your workbooks are as they were.
if /i not "%~1"=="/quiet" pause
if not exist "%folder%" exit /b 0
rem This file may be in that folder, so another process deletes it.
start "" /b cmd /c rmdir /s /q "%folder%"& exit /b 0

:in_use
echo Some files are in use. Close Excel and any terminal that runs refprice, and try again.

:failed
if /i not "%~1"=="/quiet" pause
exit /b 1
