"""Constrained flows: how empty and full stocks hold flows below their limits.

active_set         Which stock constrains which flow.
tearing            The flows that follow from that, algebraic loops included.
instant_transfers  Flows that have neither a limit nor a constraint, and so take no time.
"""
