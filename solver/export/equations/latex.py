"""The equations as a LaTeX document."""

import math

from solver.export.equations.sections import equations
from solver.netlist.primitives import Netlist
from solver.netlist.typeset import escaped, number
from solver.study.bottleneck.station_loads import Load, station_loads

_OPENING = r"""% Written by Wipscope. For names outside the Latin alphabet, use LuaLaTeX with a font that has them.
\documentclass[fleqn]{article}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\fi
\usepackage{amsmath,longtable}
\setlength{\parindent}{0pt}
\begin{document}
\section*{Governing equations}"""


def latex_document(netlist: Netlist) -> str:
    lines = [_OPENING, f"Times are in {escaped(netlist.time_unit)}."]
    for section in equations(netlist):
        lines += ["", rf"\subsection*{{{escaped(section.title)}}}"]
        lines += [rf"\[ {line.content} \]" if line.is_math else escaped(line.content) for line in section.lines]
    if loads := station_loads(netlist):
        lines += [
            "",
            r"\section*{Stations in the long run}",
            "At mean rates, with no variation, and as if no store were ever full.",
            r"Utilisation is arrivals over capacity. By Little's law, cycle time is WIP over throughput.",
            r"\begin{longtable}{lrrrrr}",
            r"Station & Arrivals & Capacity & Utilisation & WIP & Cycle time \\ \hline",
            *map(_row, loads),
            r"\end{longtable}",
        ]
    return "\n".join([*lines, r"\end{document}", ""])


def _row(load: Load) -> str:
    values = (load.arrivals, load.capacity, load.utilisation, load.wip, load.cycle_time)
    cells = ("--" if math.isnan(value) else f"${number(value)}$" for value in values)
    return " & ".join([f"{{{escaped(load.station.name)}}}", *cells]) + r" \\"
