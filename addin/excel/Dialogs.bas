' What Python asks of Excel while a button runs, through Application.Run.
Option Explicit
Option Private Module

Private Const CAPTION As String = "Reference pricing"
#If Mac Then
Private Const OR_ESC As String = ""
#Else
Private Const OR_ESC As String = " or hold Esc"
#End If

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
    Dim alerts As Boolean
    If message = "" Then
        Application.StatusBar = False
    Else
        Application.StatusBar = message & " To stop, press Cancel on the ribbon" & OR_ESC & "."
        ' With the alerts off, a workbook that the user closed now would not ask to be saved.
        alerts = Application.DisplayAlerts
        Application.DisplayAlerts = True
        DoEvents
        Application.DisplayAlerts = alerts
    End If
    RefpriceProgress = RefpriceCancelled
End Function

' Excel skips filtered rows when an array is written, and says nothing, so any filter is cleared first.
Public Function RefpriceMakeWritable(ByVal bookName As String, ByVal sheetName As String) As Boolean
    Dim sheet As Object, table As Object
    Set sheet = Workbooks(bookName).Worksheets(sheetName)
    If sheet.ProtectContents Then Exit Function
    For Each table In sheet.ListObjects
        If table.ShowAutoFilter Then
            If table.AutoFilter.FilterMode Then table.AutoFilter.ShowAllData
        End If
    Next table
    If sheet.FilterMode Then sheet.ShowAllData
    RefpriceMakeWritable = True
End Function

' Each comment as "row,column,text". Threaded comments are not in every version of Excel.
Public Function RefpriceRemarks(ByVal bookName As String, ByVal sheetName As String) As Variant
    Dim sheet As Object, remark As Object, reply As Object, threads As Object
    Dim found() As String, count As Long
    Set sheet = Workbooks(bookName).Worksheets(sheetName)
    For Each remark In sheet.Comments
        AddRemark found, count, remark.Parent, remark.Text
    Next remark
    On Error Resume Next
    Set threads = sheet.CommentsThreaded
    On Error GoTo 0
    If Not threads Is Nothing Then
        For Each remark In threads
            AddRemark found, count, remark.Parent, remark.Text
            For Each reply In remark.Replies
                AddRemark found, count, remark.Parent, reply.Text
            Next reply
        Next remark
    End If
    If count > 0 Then RefpriceRemarks = found
End Function

Private Sub AddRemark(found() As String, count As Long, ByVal cell As Object, ByVal words As String)
    ReDim Preserve found(count)
    found(count) = cell.Row & "," & cell.Column & "," & words
    count = count + 1
End Sub

Public Function RefpriceClearRemarks(ByVal bookName As String, ByVal sheetName As String) As Boolean
    Workbooks(bookName).Worksheets(sheetName).Cells.ClearComments
    RefpriceClearRemarks = True
End Function

Public Function RefpriceFlag(ByVal bookName As String, ByVal sheetName As String, ByVal address As String, _
        ByVal condition As String, ByVal shownAs As String) As Boolean
    Dim rule As Object
    Set rule = Workbooks(bookName).Worksheets(sheetName).Range(address).FormatConditions.Add( _
        Type:=xlExpression, Formula1:=condition)
    rule.NumberFormat = shownAs
    rule.Interior.Color = RGB(179, 38, 30)
    rule.SetFirstPriority
    RefpriceFlag = True
End Function

' A saved formula remembers the add-in's path on the computer that saved it.
Public Function RefpriceRepairLinks(ByVal bookName As String) As Long
    Dim links, link, sheet As Object, repaired As Long
    links = Workbooks(bookName).LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If LCase(Right(link, 13)) = "refprice.xlam" And LCase(link) <> LCase(ThisWorkbook.FullName) Then
                Workbooks(bookName).ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
                repaired = repaired + 1
            End If
        Next link
    End If
    For Each sheet In Workbooks(bookName).Worksheets
        ' This recalculates one sheet. CalculateFull would do so for every open workbook.
        If sheet.EnableCalculation Then
            sheet.EnableCalculation = False
            sheet.EnableCalculation = True
        End If
    Next sheet
    For Each sheet In Workbooks(bookName).Worksheets
        repaired = repaired + ReenterUnknown(sheet)
    Next sheet
    RefpriceRepairLinks = repaired
End Function

' A formula that Calc or a template saved has no link, and may stay #NAME? until it is entered again.
Private Function ReenterUnknown(sheet As Object) As Long
    Dim broken As Object, cell As Object, count As Long
    On Error Resume Next
    Set broken = sheet.UsedRange.SpecialCells(xlCellTypeFormulas, xlErrors)
    On Error GoTo 0
    If broken Is Nothing Then Exit Function
    For Each cell In broken
        If CStr(cell.Value) = CStr(CVErr(xlErrName)) And InStr(1, cell.Formula, "RP_", vbTextCompare) > 0 Then
            If cell.HasArray Then
                cell.CurrentArray.FormulaArray = Replace(cell.FormulaArray, "_xludf.", "")
            Else
                Reenter cell
            End If
            count = count + 1
        End If
    Next cell
    ReenterUnknown = count
End Function

' Formula would put an @ before it, which stops it from spilling. An Excel that cannot spill has no Formula2.
Private Sub Reenter(cell As Object)
    On Error GoTo older
    cell.Formula2 = Replace(cell.Formula2, "_xludf.", "")
    Exit Sub
older:
    cell.Formula = Replace(cell.Formula, "_xludf.", "")
End Sub
