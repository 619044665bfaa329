"""A staffing plan: the fewest people in each period that hold a service level.

plan     The study, and what it gives.
roles    Who can be staffed, the queue that they serve, and the periods of the day.
service  Runs a plan through the whole day, and measures each period.
search   From the offered load to a plan in which no period can spare anyone.
"""
