"""The tables of a shop: a netlist that needs parts with an identity, or anything else that a plain line lacks.

blocks       the records of its movers and stores, which extend a plain line's
records      parts, jobs, machines, queues, tasks and pools, gathered in ``Shop``
queues       which classes of part share a queue
build        writes a network into the tables
live_change  carries a run over to new values
growth       makes the tables of parts and jobs larger, up to a limit
readings     the meters of pools and products, and what the window draws
"""
