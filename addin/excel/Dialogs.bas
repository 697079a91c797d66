' What Python asks of Excel while a button runs, through Application.Run.
Option Explicit
Option Private Module

Private Const CAPTION As String = "Reference pricing"

Public Function RefpriceTell(ByVal message As String) As Boolean
    MsgBox message, vbInformation, CAPTION
    RefpriceTell = True
End Function

Public Function RefpriceConfirm(ByVal message As String) As Boolean
    RefpriceConfirm = (MsgBox(message, vbYesNo + vbQuestion, CAPTION) = vbYes)
End Function

Public Function RefpriceAsk(ByVal message As String, ByVal suggestion As String) As String
    RefpriceAsk = InputBox(message, CAPTION, suggestion)
End Function

Public Function RefpricePickFile(ByVal heading As String, ByVal saveAs As String) As String
    Dim picked
    If saveAs = "" Then
        picked = Application.GetOpenFilename(Title:=heading)
    Else
        picked = Application.GetSaveAsFilename(InitialFileName:=saveAs, Title:=heading)
    End If
    If VarType(picked) = vbString Then RefpricePickFile = picked
End Function

' DoEvents lets a press of Cancel through.
Public Function RefpriceProgress(ByVal message As String) As Boolean
    If message = "" Then
        Application.StatusBar = False
    Else
        Application.StatusBar = message & " Press Cancel on the ribbon to stop."
        DoEvents
    End If
    RefpriceProgress = RefpriceCancelled
End Function

Public Function RefpriceIsProtected(ByVal bookName As String, ByVal sheetName As String) As Boolean
    RefpriceIsProtected = Workbooks(bookName).Worksheets(sheetName).ProtectContents
End Function

' A saved formula remembers the add-in's path on the computer that saved it.
Public Function RefpriceRepairLinks(ByVal bookName As String) As Long
    Dim links, link, repaired As Long
    links = Workbooks(bookName).LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If LCase(Right(link, 13)) = "refprice.xlam" And LCase(link) <> LCase(ThisWorkbook.FullName) Then
                Workbooks(bookName).ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
                repaired = repaired + 1
            End If
        Next link
    End If
    Application.CalculateFull
    RefpriceRepairLinks = repaired
End Function
