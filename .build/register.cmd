@echo off
rem Makes this folder's Wipscope open .line files, for this user.
set key=HKCU\Software\Classes
reg add "%key%\.line" /ve /d Wipscope.Diagram /f
reg add "%key%\Wipscope.Diagram" /ve /d "Wipscope diagram" /f
reg add "%key%\Wipscope.Diagram\DefaultIcon" /ve /d "%~dp0wipscope-window.exe" /f
reg add "%key%\Wipscope.Diagram\shell\open\command" /ve /d "\"%~dp0wipscope-window.exe\" \"%%1\"" /f
