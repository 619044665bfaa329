"""Places for bubbles that have none."""

from collections.abc import Sequence

import numpy as np

SNAP = 10
_LOOSE_GAP = 240.0
_MOST_TO_RELAX = 150


def snapped(at: complex) -> complex:
    return complex(round(at.real / SNAP), round(at.imag / SNAP)) * SNAP


def placed(known: Sequence[complex | None], springs: Sequence[tuple[int, int, float]]) -> list[complex]:
    """Fill in the missing places. ``springs`` are the arcs: two bubbles, and the distance that their labels need."""
    given = [at for at in known if at is not None]
    if not given and 0 < len(known) <= _MOST_TO_RELAX:
        return [snapped(at) for at in _relaxed(len(known), springs)]
    corner = complex(min((at.real for at in given), default=0), max((at.imag for at in given), default=0))
    spare = (corner + _LOOSE_GAP * complex(n % 12, 0.7 * (1 + n // 12)) for n in range(len(known)))
    return [snapped(next(spare)) if at is None else at for at in known]


def _relaxed(count: int, springs: Sequence[tuple[int, int, float]]) -> list[complex]:
    """Stress majorisation: make the distances on the page as like those along the arcs as they can be."""
    apart = np.full((count, count), np.inf)
    for one, other, length in sorted(springs, key=lambda spring: spring[2]):
        apart[one, other] = apart[other, one] = length
    np.fill_diagonal(apart, 0)
    direct = apart.copy()
    for via in range(count):
        apart = np.minimum(apart, apart[:, via, None] + apart[via])
    apart = np.where(np.isfinite(direct), direct, np.where(np.isfinite(apart), apart, 1.5 * _LOOSE_GAP))
    weights = np.divide(1, apart**2, out=np.zeros_like(apart), where=apart > 0)
    random = np.random.default_rng(0)
    tries = [
        _settled(_LOOSE_GAP * np.exp(2j * np.pi * random.permutation(count) / count), apart, weights) for _ in range(6)
    ]
    at = min(tries, key=lambda at: (weights * (abs(at[:, None] - at) - apart) ** 2).sum())
    at = at - at.mean()
    at = at * np.exp(-0.5j * np.angle((at**2).sum()))  # The long way lies across the page, from the first state.
    return [complex(place) for place in (-at if at[0].real > 0 else at)]


def _settled(at: np.ndarray, apart: np.ndarray, weights: np.ndarray) -> np.ndarray:
    for _ in range(80 if len(at) > 1 else 0):
        gaps = at[:, None] - at
        wanted = (weights * (at + apart * gaps / np.maximum(abs(gaps), 1e-9))).sum(1) / weights.sum(1)
        at = (at + 2 * wanted) / 3
    return at
