"""The COM server that xlwings' DLL starts. Excel is frozen until it has answered, so it starts as quickly as it can.

Installed add-ins start this module by name, so it must not move.
"""

import sys

from . import workers

# xlwings loads each of these that it finds, for conversions that we never ask of it. Only the worker needs any.
_UNUSED = ("numpy", "pandas", "polars", "matplotlib", "plotly", "PIL")

if __name__ == "__main__":
    workers.warm_one_up()
    sys.modules.update(dict.fromkeys(_UNUSED))  # type: ignore[arg-type]
    import xlwings

    xlwings.serve(sys.argv[1])
