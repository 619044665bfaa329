"""A file or the clipboard becomes grids of cells, as a spreadsheet would show them.

reading         Tells the formats apart.
grid            Cells, rows and grids.
delimited       CSV and pasted cells.
xlsx, xls, ods  Workbooks.
number_formats  The percent signs, units and clock layouts that are only in a cell's format.
formulas        Works out simple formulas, whose stored values may be stale or missing.
"""
