' Opens the doctor's workbook and presses its hidden button, for refprice doctor --full.
Option Explicit

Sub Main
    Dim book
    On Error GoTo done
    book = StarDesktop.loadComponentFromURL("{BOOK}", "_blank", 0, Array())
    StarDesktop.setActiveFrame(book.getCurrentController().getFrame())
    GlobalScope.BasicLibraries.loadLibrary("RefpriceLink")
    RefpricePress("doctor")
done:
    CloseAll
End Sub

Sub CloseAll
    Dim books
    On Error Resume Next
    books = StarDesktop.getComponents().createEnumeration()
    Do While books.hasMoreElements()
        books.nextElement().close(True)
    Loop
    StarDesktop.terminate()
End Sub
