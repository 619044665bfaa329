"""The stations of a large diagram at which a change is worth a trial, picked from one run's shares."""

from itertools import chain

from solver.netlist.primitives import Station
from solver.run.result import Result
from solver.study.bottleneck.judgement import Judgement
from solver.study.bottleneck.layout import separate_lines
from solver.study.bottleneck.measured import output, utilisation


def shortlist(result: Result, count: int) -> list[Station]:
    """Take the bottlenecks, and then by turns the station that the output is most sensitive to, and the busiest."""
    netlist, judgement = result.netlist, Judgement(result)
    stations = range(len(netlist.stations))
    worth = dict.fromkeys(stations, 0.0)
    for line in separate_lines(netlist):
        parts = output(result, line) or 1.0
        worth |= {index: share * parts for index, share in judgement.sensitivity(line).items() if index in stations}
    sensitive = sorted(stations, key=lambda index: -worth[index])
    busy = sorted(stations, key=lambda index: -utilisation(result.blocks[netlist.stations[index].name]))
    named = (netlist.mover_index.get(verdict.bottleneck or "", -1) for verdict in result.verdicts)
    limited = any(verdict.bottleneck for verdict in result.verdicts)
    order = dict.fromkeys(chain(named, *zip(sensitive if limited else busy, busy, strict=True)))
    return [netlist.stations[index] for index in order if index in stations][:count]
