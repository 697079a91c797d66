' The formulas of refprice-xl. "refprice addin install" writes this module, and "uninstall" removes it.
' With VBA support a range arrives as an object. Without it, Calc copies a whole column cell by
' cell, and skips the call if one cell holds an error.
Option VBASupport 1

Private Function RefpriceCalculate(formula, leading, rest)
    Dim given(), k As Long, count As Long, result
    On Error GoTo failed
    count = UBound(leading) + 1
    ReDim given(0 To count + UBound(rest))
    For k = 0 To count - 1
        Set given(k) = RefpriceArgument(formula, leading, k)
    Next k
    For k = 0 To UBound(rest)
        Set given(count + k) = RefpriceArgument(formula, rest, k)
    Next k
    GlobalScope.BasicLibraries.loadLibrary("RefpriceLink")
    result = RefpriceService().execute(given)
    If IsArray(result) Then
        RefpriceCalculate = RefpriceGrid(result)
    Else
        RefpriceCalculate = result
    End If
    Exit Function
failed:
    ' Left to itself, Basic would open a dialog for every cell.
    RefpriceCalculate = "The add-in failed (" + Error$ + "). In a terminal, run: refprice doctor"
End Function

' The service takes named values. Each is named for its formula.
Private Function RefpriceArgument(formula, values, k)
    Dim pair As New com.sun.star.beans.NamedValue
    pair.Name = formula
    If TypeName(values(k)) = "Range" Then
        pair.Value = values(k).CellRange
    Else
        pair.Value = values(k)
    End If
    Set RefpriceArgument = pair
End Function

' Calc takes a two-dimensional array, and UNO gives an array of rows.
Private Function RefpriceGrid(nested)
    Dim grid(), cells, r As Long, c As Long
    ReDim grid(0 To UBound(nested), 0 To UBound(nested(0)))
    For r = 0 To UBound(nested)
        cells = nested(r)
        For c = 0 To UBound(cells)
            grid(r, c) = cells(c)
        Next c
    Next r
    RefpriceGrid = grid
End Function
