"""The tables of a shop: a netlist that needs parts with an identity, or anything else that a plain line lacks.

blocks       the records of its movers and stores, which extend a plain line's
records      parts, jobs, machines, queues, tasks and pools, gathered in ``Shop``
limits       which netlists are shops, and how large one can be
build        writes a network into the tables, with the next four
movers       which can take the short way, and when a terminal closes
queues       which classes of part share a queue
tasks        what each mover does with each class
operators    pools, crews, and the order of service
live_change  carries a run over to new values
growth       makes the tables of parts and jobs larger, up to a limit
readings     the meters of pools and products, and what the window draws
"""
