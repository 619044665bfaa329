"""markov beside devs on seeded random small shops: ``python -m tests.benchmarks.markov_against_devs [SHOPS [SEED]]``.

A shop with a figure more than 4 standard errors out is run again with ten times the replications, and disagrees if
one is then more than 4.5 out. Among so many figures, a few pass the first mark by chance.
"""

import sys
from collections import Counter
from itertools import count

import numpy as np

from solver.netlist.features import features
from tests.solver.markov.random_shops import deviations, exact_run, random_shop

REPLICATIONS = 80


def main(shops=300, first=0):
    outcomes, used, scores = Counter(), Counter(), []
    for seed in count(first):
        if outcomes["agree"] + outcomes["disagree"] == shops:
            break
        drawing = random_shop(seed)
        exact = exact_run(drawing, 0.15)
        if isinstance(exact, str):
            outcomes[exact] += 1
            continue
        found, outliers = deviations(drawing, exact, REPLICATIONS), {}
        scores += [score for score, _, _ in found.values()]
        if any(abs(score) > 4 for score, _, _ in found.values()):
            outcomes["run again"] += 1
            outliers = {
                key: row for key, row in deviations(drawing, exact, 10 * REPLICATIONS).items() if abs(row[0]) > 4.5
            }
        outcomes["disagree" if outliers else "agree"] += 1
        used.update(feature.value for feature in features(exact.netlist))
        for (name, key), (score, mean, value) in list(outliers.items())[:4]:
            print(f"Seed {seed}: {name}.{key} is {value:.4g}, but {mean:.4g} on devs ({score:+.1f})", flush=True)
    print(dict(outcomes))
    print(f"{len(scores):,} figures, of which {np.mean(np.abs(scores) > 1.96):.1%} are outside their 95% interval")
    print(", ".join(f"{feature} {times}" for feature, times in used.most_common()))
    return outcomes["disagree"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
