"""Spreadsheets as people really keep them. Each folder uses only those above it.

choices  What the user has settled about a table, and the questions that remain.
sheets/  A file becomes a grid of cells, as it is shown.
tables/  What a grid's headings, columns and rows are.
series/  Schedules and measured times.
lines/   Tables of stations and routing sheets, which become diagrams.
"""
