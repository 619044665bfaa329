"""The manual's table of features against engines, written from the engines' traits.

``python -m solver.export.feature_table`` prints the page.
"""

from solver.engine.traits import Traits
from solver.netlist.features import Feature
from solver.run.engines import TRAITS


def page() -> str:
    rows = [["Feature", *(f"`{name}`" for name in TRAITS)], ["---"] * (len(TRAITS) + 1)]
    rows += [[_named(feature), *(_verdict(traits, feature) for traits in TRAITS.values())] for feature in Feature]
    parts = [
        "# Features and engines",
        "An engine solves a feature as drawn, or approximates it and says how in the run's notes, or refuses it. Some "
        "combinations and sizes are refused too, as each engine's page says. "
        "`python -m solver.export.feature_table` writes this page from the engines' own declarations.",
        "\n".join(f"| {' | '.join(row)} |" for row in rows),
    ]
    for traits in (traits for traits in TRAITS.values() if traits.approximates):
        ways = (f"- **{_named(feature)}:** {how}" for feature, how in traits.approximates.items())
        parts += [f"## How {traits.name} approximates", "\n".join(ways)]
    return "\n\n".join(parts) + "\n"


def _named(feature: Feature) -> str:
    return feature.value[0].upper() + feature.value[1:]


def _verdict(traits: Traits, feature: Feature) -> str:
    return "Solves" if feature in traits.solves else "Approximates" if feature in traits.approximates else "–"


if __name__ == "__main__":
    print(page(), end="")
