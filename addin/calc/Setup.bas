' Run once by "refprice addin", then removed: takes the extension out, and adds the package if there is one.
Sub Main
    Dim manager, surroundings, packages, k As Long
    On Error GoTo failed
    manager = GetDefaultContext().getValueByName("/singletons/com.sun.star.deployment.ExtensionManager")
    surroundings = CreateUnoListener("RefpriceSetup_", "com.sun.star.ucb.XCommandEnvironment")
    packages = manager.getDeployedExtensions("user", manager.createAbortChannel(), surroundings)
    For k = 0 To UBound(packages)
        If packages(k).getIdentifier().Value = "{IDENTIFIER}" Then
            manager.removeExtension("{IDENTIFIER}", packages(k).getName(), "user", manager.createAbortChannel(), surroundings)
        End If
    Next k
    If "{PACKAGE}" <> "" Then
        manager.addExtension("{PACKAGE}", Array(), "user", manager.createAbortChannel(), surroundings)
        ' Fails here, and not at the first formula, if LibreOffice has no Python support.
        GlobalScope.BasicLibraries.loadLibrary("RefpriceLink")
        RefpriceService
    End If
    RefpriceSetupFinish "done"
    Exit Sub
failed:
    RefpriceSetupFinish Error$
End Sub

Sub RefpriceSetupFinish(outcome)
    Dim file As Integer
    file = FreeFile
    Open "{LOG}" For Output As #file
    Print #file, outcome
    Close #file
    StarDesktop.terminate()
End Sub

Function RefpriceSetup_getInteractionHandler()
    RefpriceSetup_getInteractionHandler = CreateUnoListener("RefpriceSetup_", "com.sun.star.task.XInteractionHandler")
End Function

Function RefpriceSetup_getProgressHandler()
    RefpriceSetup_getProgressHandler = Nothing
End Function

' The manager asks before it installs. Any other question is about a failure, and goes unanswered.
Sub RefpriceSetup_handle(request)
    Dim choice
    If InStr(request.getRequest().Dbg_Properties, "InstallException") = 0 Then Exit Sub
    For Each choice In request.getContinuations()
        If HasUnoInterfaces(choice, "com.sun.star.task.XInteractionApprove") Then choice.select()
    Next choice
End Sub
