' The calls from Excel to Python. Python is given this add-in, never the active workbook:
' xlwings would look in that one for sheets of Python code.
#Const App = "Microsoft Excel"
Option Explicit

Private Const ADVICE As String = " In a terminal, run: refprice doctor"

Public RefpriceCancelled As Boolean
Private busy As Boolean

' Every ribbon button. Its tag names a function in refprice_xl/hosts/buttons.py.
Public Sub RefpricePress(control As IRibbonControl)
    If control.Tag = "cancel" Then
        RefpriceCancelled = True
        Exit Sub
    End If
    If busy Then
        RefpriceTell "The last command is still running. Wait for it, or press Cancel."
        Exit Sub
    End If
    busy = True
    RefpriceCancelled = False
    On Error GoTo failed
#If Mac Then
    Application.StatusBar = "Starting..."
    AppleScriptTask "refprice.applescript", "press", GetConfig("INTERPRETER_MAC") & vbLf & control.Tag & vbLf & ThisWorkbook.Name
#Else
    XLPy.CallUDF "refprice_xl.hosts.excel.ribbon", "press", Array(control.Tag, ThisWorkbook.Name), ThisWorkbook
#End If
    busy = False
    Exit Sub
failed:
    busy = False
    Application.StatusBar = False
    RefpriceTell "Excel could not reach Python: " & Left(Err.Description, 600) & ADVICE
End Sub

' Every formula.
Public Function RefpriceCalculate(ByVal formula As String, leading, rest)
    Dim given() As Variant, k As Long, count As Long
    count = UBound(leading) + 1
    ReDim given(0 To count + UBound(rest))
    For k = 0 To count - 1
        Copy given(k), leading(k)
    Next k
    For k = 0 To UBound(rest)
        Copy given(count + k), rest(k)
    Next k
#If Mac Then
    RefpriceCalculate = Array(CVErr(xlErrValue), "Excel for Mac cannot run these formulas. Use the ribbon.")
#Else
    On Error GoTo failed
    RefpriceCalculate = WithErrorValue(XLPy.CallUDF("refprice_xl.hosts.excel.udfs", formula, given, ThisWorkbook))
    Exit Function
failed:
    RefpriceCalculate = Array(CVErr(xlErrValue), "Excel could not reach Python: " & Left(Err.Description, 170) & ADVICE)
#End If
End Function

' A range must stay a range, so that Python can name its cells.
Private Sub Copy(target, value)
    If IsObject(value) Then
        Set target = value
    Else
        target = value
    End If
End Sub

' A failure arrives as one row: the text of an error value, and its message.
Private Function WithErrorValue(result)
    Dim first
    WithErrorValue = result
    If Not IsArray(result) Then Exit Function
    For Each first In result
        Exit For
    Next first
    If VarType(first) <> vbString Then Exit Function
    If first = "#VALUE!" Then WithErrorValue = Array(CVErr(xlErrValue), result(UBound(result)))
    If first = "#N/A" Then WithErrorValue = Array(CVErr(xlErrNA), result(UBound(result)))
End Function

' Help in the function wizard. MacroOptions fails while Excel is starting, so it waits a moment.
Public Sub Auto_Open()
#If Not Mac Then
    Application.OnTime Now + TimeSerial(0, 0, 1), "'" & ThisWorkbook.Name & "'!RefpriceDescribeFormulas"
#End If
End Sub

Public Sub RefpriceDescribe(ByVal formula As String, ByVal about As String, arguments)
    ' Missing help must never stop Excel from starting.
    On Error Resume Next
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & formula, Description:=about, _
        Category:="Reference pricing", ArgumentDescriptions:=arguments
    ThisWorkbook.Saved = True
End Sub
