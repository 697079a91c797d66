-- Excel for Mac is sandboxed, and can start Python only through a script in this folder.
-- The three lines of the request are the interpreter, the button and the add-in's name.
on press(request)
	set {interpreter, buttonName, addinName} to paragraphs of request
	set program to quoted form of interpreter & " -E -P -m refprice_xl.hosts.excel.mac "
	-- This fails, and so tells the user, if Python or the package has gone.
	do shell script quoted form of interpreter & " -E -P -c 'import refprice_xl.hosts.excel.mac'"
	-- In the background, as Python has to call back into Excel.
	do shell script program & quoted form of buttonName & " " & quoted form of addinName & " > /dev/null 2>&1 &"
	return "started"
end press
