' The way from the menu and the formulas to the extension's Python.
'
' A LibreOffice that borrows the system's Python lets the PATH, PYTHONHOME and PYTHONPATH choose that Python's
' modules. With a virtual environment active it finds no "uno", and Calc dies. Basic can neither catch that nor
' change the environment, so there the service runs in a process of its own, which ignores the environment.
Option Explicit
' For Err.Raise.
Option VBASupport 1

Private Const SERVICE_NAME = "org.refprice.Calc"
Private Const SYSTEM_PYTHON = "/usr/bin/python3"
Private Const START_SECONDS = 20
' The first number that Basic leaves to programs.
Private Const OWN_ERROR = 513

Sub RefpricePress(button)
    On Error GoTo failed
    RefpriceService().trigger(button)
    Exit Sub
failed:
    MsgBox "The add-in failed (" & Error$ & "). In a terminal, run: refprice doctor", 16, "Reference pricing"
End Sub

Function RefpriceService()
    Dim inside, bridges, bridge
    If Not RefpriceBorrowsPython() Then
        Set inside = CreateUnoService(SERVICE_NAME)
        If IsNull(inside) Then Err.Raise OWN_ERROR, , "LibreOffice has no Python support"
        Set RefpriceService = inside
        Exit Function
    End If
    ' LibreOffice forgets a bridge whose other end has died, so the next call starts a new server.
    Set bridges = CreateUnoService("com.sun.star.bridge.BridgeFactory")
    Set bridge = bridges.getBridge(SERVICE_NAME)
    If IsNull(bridge) Then Set bridge = bridges.createBridge(SERVICE_NAME, "urp", RefpriceStartServer(), Nothing)
    Set RefpriceService = bridge.getInstance(SERVICE_NAME).createInstanceWithContext(GetDefaultContext())
End Function

' A LibreOffice that brings its own Python names that Python's home, which outranks the environment.
Function RefpriceBorrowsPython() As Boolean
    Dim expander, home As String
    Set expander = GetDefaultContext().getValueByName("/singletons/com.sun.star.util.theMacroExpander")
    If expander.expandMacros("$_OS") <> "Linux" Then Exit Function
    home = expander.expandMacros("${$BRAND_BASE_DIR/program/pythonloader.unorc:PYUNO_LOADER_PYTHONHOME}")
    RefpriceBorrowsPython = home = "" And FileExists(SYSTEM_PYTHON)
End Function

' Gives the connection. The server writes its address, or why it has none, in a file that only this user can read.
Function RefpriceStartServer()
    Dim packages, note, connection, script As String, said As String, deadline As Date
    Set packages = GetDefaultContext().getValueByName("/singletons/com.sun.star.deployment.PackageInformationProvider")
    script = ConvertFromURL(packages.getPackageLocation("org.refprice.calc") & "/refprice_launch.py")
    Set note = CreateUnoService("com.sun.star.io.TempFile")
    Shell SYSTEM_PYTHON, 0, "-I """ & script & """ """ & ConvertFromURL(note.Uri) & """", False
    deadline = Now + TimeSerial(0, 0, START_SECONDS)
    Do While Now < deadline
        ' Not Wait, which would run the event loop of a Calc that is in the middle of a calculation.
        Shell "/bin/sleep", 0, "0.02", True
        said = RefpriceFirstLine(note.Uri)
        If Left(said, 5) = "pipe," Then
            Set connection = RefpriceConnect(said)
            If Not IsNull(connection) Then
                Set RefpriceStartServer = connection
                Exit Function
            End If
        ElseIf said <> "" Then
            Err.Raise OWN_ERROR, , said
        End If
    Loop
    Err.Raise OWN_ERROR, , SYSTEM_PYTHON & " did not answer"
End Function

Function RefpriceFirstLine(url As String) As String
    Dim file As Integer, text As String
    file = FreeFile
    Open url For Input As #file
    If Not EOF(file) Then Line Input #file, text
    Close #file
    RefpriceFirstLine = text
End Function

' Nothing, until the server listens.
Function RefpriceConnect(address As String) As Object
    On Error Resume Next
    Set RefpriceConnect = CreateUnoService("com.sun.star.connection.Connector").connect(address)
End Function
