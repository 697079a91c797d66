"""New results into a workbook that its user has edited, so that nothing of theirs is lost. See docs/workbook.md.

`sheet` reads a sheet as it now is. `finding` finds our cells in it by the record of what we wrote, and `presuming`
without one. `fitting` puts a block's new cells around the user's. `ranking` orders its rows, and `workings` fills
Checks. `plan` gathers the steps for the host, and `update` decides, sheet by sheet, whether to write in place or to
turn to `rebuilding`. `inputs` and `upgrade` make the few changes to the user's own sheets.
"""
