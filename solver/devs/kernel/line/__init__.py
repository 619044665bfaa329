"""The moves of a plain line, whose parts are all alike and whose machines are only counted.

handover   the usual event, done in one go
dispatch   moves parts until none can move, and decides who is served first
stores     parts enter and leave a store
machines   a station's machines start, finish and release parts
terminals  arrivals at sources, and orders at demands
requests   a taker's turn to try for parts
queues     the queue discipline: first in, first out
"""
