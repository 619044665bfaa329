"""Rebuilds the grids of Figures 14 and 15 in Sader and Sorensen's paper: WIP as fluid against WIP as whole parts.

Run it with ``python -m solver.study.fluid_or_parts [REPLICATIONS]``. It is also a model for a study of one's own:
change an example's values, compare the engines, and pick out the figures.
"""

import sys
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.diagram.targets import set_value
from solver.netlist.compiler import compile_diagram
from solver.study.compare import Difference, compare
from solver.study.workers.opening import Workers, open_pool

FIGURES = {14: ("uniform", (0.1, 0.18)), 15: ("gamma", (0.1, 0.25))}  # The family of te, and the stations' cvs.
PLACES = ("beginning", "middle", "end")
_BOTTLENECK = 0.97
_OTHERS = (0.9, 0.95)


class Row(NamedTuple):
    """``wips`` holds ode's mean WIP less that of devs, at each of the three stations."""

    cv: float
    utilisation: float
    bottleneck: str
    wips: list[Difference]


def grid(figure: int, replications: int = 10, workers: Workers = None) -> Iterator[Row]:
    """The paper ran 10 replications of 10 hours. With 10 parts a minute and 10 machines, te is the utilisation."""
    family, cvs = FIGURES[figure]
    line = load(FOLDER / "fluid-or-parts.line").with_run(replications=replications)
    with open_pool(workers) as pool:
        for cv, others, bottleneck in product(cvs, _OTHERS, PLACES):
            for number, place in enumerate(PLACES, 1):
                te = {"dist": family, "mean": _BOTTLENECK if place == bottleneck else others, "station_cv": cv}
                line = set_value(line, f"M{number}.te", te)
            differences = compare(compile_diagram(line), engines=("ode", "devs"), workers=pool).differences
            yield Row(cv, others, bottleneck, [each for each in differences if each.figure[1] == "mean_level"])


def main(arguments: list[str]) -> None:
    for figure, (family, _) in FIGURES.items():
        print(f"Figure {figure}, {family} times: ode's WIP less that of devs, in %. * is significant at 95%.")
        print(f"{'cv':<6}{'others':<8}{'bottleneck':<11}{'WIP1':>7} {'WIP2':>7} {'WIP3':>7}")
        for cv, utilisation, bottleneck, wips in grid(figure, *map(int, arguments[:1])):
            cells = "".join(f"{each.percent:+7.1f}{'*' if each.significant else ' '}" for each in wips)
            print(f"{cv:<6}{utilisation:<8.0%}{bottleneck:<11}{cells}")
        print()


if __name__ == "__main__":
    main(sys.argv[1:])
