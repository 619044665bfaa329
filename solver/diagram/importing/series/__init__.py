"""Columns of numbers that become one value of a block.

value      The way in.
columns    The headings and data rows of such a table.
moments    Times of day, weekdays, dates and intervals.
periods    The stretch of time that each row of a schedule stands for.
schedules  A rate, or the staff on duty, over time.
measured   Measured times, from durations or from time stamps.
fitting    Distributions fitted to them.
"""
