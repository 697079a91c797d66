' The calls from Excel to Python. Python is given this add-in, never the active workbook:
' xlwings would look in that one for sheets of Python code.
#Const App = "Microsoft Excel"
Option Explicit

Private Const ADVICE As String = " In a terminal, run: refprice doctor"

Public RefpriceCancelled As Boolean
Private busy As Boolean

' Every ribbon button. Its tag names a function in refprice_xl/hosts/buttons/actions.py.
Public Sub RefpricePress(control As IRibbonControl)
    RefpriceRun control.Tag
End Sub

' It has an argument, so it is not listed among the user's macros.
Public Sub RefpriceRun(ByVal button As String)
    If button = "cancel" Then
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
    AppleScriptTask "refprice.applescript", "press", GetConfig("INTERPRETER_MAC") & vbLf & button & vbLf & ThisWorkbook.Name
#Else
    ' Or Excel interrupts long work to say that it is waiting for an OLE action.
    Application.DisplayAlerts = False
    ' Python looks for Esc. In VBA it would open the debugger in the middle of a write.
    Application.EnableCancelKey = xlDisabled
    XLPy.CallUDF "refprice_xl.hosts.excel.ribbon", "press", Array(button, ThisWorkbook.Name), ThisWorkbook
    Application.DisplayAlerts = True
#End If
    busy = False
    Exit Sub
failed:
    busy = False
    Application.DisplayAlerts = True
    Application.StatusBar = False
    RefpriceTell "Excel could not reach Python: " & Left(Err.Description, 600) & ADVICE
End Sub

' Every formula.
Public Function RefpriceCalculate(ByVal formula As String, leading, rest)
    Dim given() As Variant, k As Long, count As Long
    count = UBound(leading) + 1
    ReDim given(0 To count + UBound(rest))
    ' A range must stay a range, so that Python can name its cells.
    For k = 0 To count - 1
        If IsObject(leading(k)) Then Set given(k) = leading(k) Else given(k) = leading(k)
    Next k
    For k = 0 To UBound(rest)
        If IsObject(rest(k)) Then Set given(count + k) = rest(k) Else given(count + k) = rest(k)
    Next k
#If Mac Then
    RefpriceCalculate = Array(CVErr(xlErrValue), "Excel for Mac cannot run these formulas. Use the ribbon.")
#Else
    If RefpriceIsSlow(formula) And InWizard() Then
        RefpriceCalculate = Array(CVErr(xlErrNA), "This is calculated when you press OK. If it stays, enter it again.")
        Exit Function
    End If
    On Error GoTo failed
    RefpriceCalculate = WithErrorValue(XLPy.CallUDF("refprice_xl.hosts.excel.udfs", formula, given, ThisWorkbook))
    Exit Function
failed:
    RefpriceCalculate = Array(CVErr(xlErrValue), "Excel could not reach Python: " & Left(Err.Description, 170) & ADVICE)
#End If
End Function

' The function wizard runs a formula at each key that is typed. While it is open, Excel's own buttons are disabled.
Private Function InWizard() As Boolean
    On Error Resume Next
    InWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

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
' "#If Not Mac" would be true on a Mac too, where the constant is 1.
Public Sub Auto_Open()
#If Mac Then
#Else
    ' OnTime fails while a workbook is in Protected View.
    On Error Resume Next
    Application.OnTime Now + TimeSerial(0, 0, 1), "'" & ThisWorkbook.Name & "'!RefpriceRegisterHelp"
#End If
End Sub

' MacroOptions also refuses a hidden workbook, which an add-in is.
Public Sub RefpriceRegisterHelp()
    On Error Resume Next
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
    RefpriceDescribeFormulas
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = True
End Sub

Public Sub RefpriceDescribe(ByVal formula As String, ByVal about As String, arguments)
#If Mac Then
#Else
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & formula, Description:=about, _
        Category:="Reference pricing", ArgumentDescriptions:=arguments
#End If
End Sub
