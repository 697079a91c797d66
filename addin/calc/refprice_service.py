"""The service as a component, for a LibreOffice that runs it in its own process."""

import unohelper
from calc_service import Service

NAME = "org.refprice.Calc"

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Service, NAME, (NAME,))
