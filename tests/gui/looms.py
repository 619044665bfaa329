"""Five looms and their fitters, whose cost is known from the machine interference formula."""

from dataclasses import replace

from solver.diagram.files.examples import examples


def example(name):
    return next(each.diagram for each in examples() if each.name == name)


def looms(**fields):
    return replace(example("one-fitter"), **fields)


def share_down(fitters, mttr=4.0):
    weights = [1.0]
    for down in range(5):
        weights.append(weights[-1] * (5 - down) / 10 * mttr / min(down + 1, fitters))
    return sum(down * weight for down, weight in enumerate(weights)) / sum(weights) / 5


def cost(fitters, mttr=4.0):
    return 60 * 5 * share_down(fitters, mttr) + 15 * fitters


def number(text):
    return float(text.split()[0].rstrip("%").replace(",", ""))
