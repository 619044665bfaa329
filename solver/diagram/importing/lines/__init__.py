"""Tables that become whole diagrams, and back.

workbook    The way in: which of a file's sheets to read, and as what.
table       The cells of a table whose layout is known.
machines    A transistor's values from a row: its time, its losses and its failures.
takt        Takt and demand, wherever a sheet states them.
stations    A table of stations becomes a line.
routings    A routing sheet becomes a job shop.
imported    The diagram with its assumptions, and each station's load against takt.
round_trip  Reading back a workbook that Wipscope wrote.
"""
