"""What the parts of a table are.

vocabulary  The words of headings, in many languages, by what they mean.
headings    A heading as a set of meanings, and its unit.
numbers     A cell's number, in the diagram's units.
fields      What a column of a table of stations can be, from its heading and its values together.
layout      Where the headings are, which way the table runs, and which column gives each field.
summaries   Rows of totals and means.
"""
