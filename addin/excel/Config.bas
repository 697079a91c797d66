' What xlwings' module asks for. The answers are fixed when the add-in is built,
' so that no workbook, and no file beside one, can choose what runs.
Option Explicit
Option Private Module

Public Function GetConfig(ByVal key As String, Optional ByVal fallback As String = "") As String
    If key = "INTERPRETER_WIN" Or key = "INTERPRETER_MAC" Then
        GetConfig = "{PYTHON}"
    Else
        GetConfig = fallback
    End If
End Function

' -E ignores PYTHONPATH, and -P keeps the current folder off the import path.
Public Function XLPyCommand() As String
    XLPyCommand = """" & GetConfig("INTERPRETER_WIN") & """ {SERVER}"
End Function
