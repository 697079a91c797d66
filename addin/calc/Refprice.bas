' The formulas of refprice-xl. "refprice addin install" writes this module, and "uninstall" removes it.
' With VBA support a range arrives as an object. Without it, Calc copies a whole column cell by
' cell, and skips the call if one cell holds an error.
Option VBASupport 1

Private Function RefpriceCalculate(formula, leading, rest)
    Dim given(), k As Long, count As Long, result
    count = UBound(leading) + 1
    ReDim given(0 To count + UBound(rest))
    For k = 0 To count - 1
        given(k) = RefpriceArgument(leading(k))
    Next k
    For k = 0 To UBound(rest)
        given(count + k) = RefpriceArgument(rest(k))
    Next k
    result = CreateUnoService("org.refprice.Calc").execute(Array(RefpricePair(formula, given)))
    If IsArray(result) Then
        RefpriceCalculate = RefpriceGrid(result)
    Else
        RefpriceCalculate = result
    End If
End Function

Private Function RefpriceArgument(value)
    If IsObject(value) Then
        RefpriceArgument = Array(value.CellRange)
    Else
        RefpriceArgument = Array(value)
    End If
End Function

Private Function RefpricePair(label, value)
    Dim pair As New com.sun.star.beans.NamedValue
    pair.Name = label
    pair.Value = value
    RefpricePair = pair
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
