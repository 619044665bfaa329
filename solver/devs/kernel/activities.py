"""``report.timeline.Activity``, as the bytes that records hold. The first five are the phases that can need a crew."""

from solver.devs.records import as_byte
from solver.devs.report.timeline import Activity

SETUP, LOAD, RUN, UNLOAD, REPAIR, DOWN, BLOCKED, UNSTAFFED, OFF, IDLE = map(as_byte, Activity)
