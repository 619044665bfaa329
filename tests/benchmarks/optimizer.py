"""How often the optimiser, on devs, finds the design that enumeration on markov knows to be best, and at what cost.

``python -m tests.benchmarks.optimizer [COUNT [FIRST]]`` prints each problem, the counts, and the time to staff the
call centre.
"""

import sys
import time

from solver.diagram.files.line_file import load
from solver.study.staffing.plan import staff
from tests.building import CASES
from tests.solver.study.optimize.problems import attempt, random_problem

LARGE = 1000


def main(count=50, first=0):
    good, shares = 0, []
    for seed in range(first, first + count):
        problem = random_problem(seed)
        outcome = attempt(problem)
        good += outcome.is_good
        shares += [outcome.share_of_runs] * (problem.size >= LARGE)
        print(
            f"{seed:3} {len(problem.variables)} variables {problem.size:5} designs {outcome.runs:5} runs  "
            f"loss {outcome.loss:6.2%}  slack {outcome.slack:6.2%}  {'' if outcome.is_good else 'MISSED'}",
            flush=True,
        )
    print(f"{good} of {count} are feasible and within 1% of the best.")
    if shares:
        print(f"With {LARGE:,} designs or more: {min(shares):.1%} to {max(shares):.1%} of the runs of enumeration.")
    centre = load(CASES.parents[1] / "palette" / "examples" / "call-centre.line")
    for engine in ("auto", "markov"):
        start = time.process_time()
        plan = staff(centre.with_run(engine=engine), workers=1)
        print(f"Staffing the call centre on {plan.result.engine}: {time.process_time() - start:.1f} s of one core.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
