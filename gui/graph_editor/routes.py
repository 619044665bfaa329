"""Where arcs and their labels go.

Each arc tries a fan of curves, and several places for its label along each, and takes the pair that is least
in the way of everything else. Points and sizes are complex numbers, x + iy.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

_SAMPLES = 25
_ALONG = np.linspace(0, 1, _SAMPLES)
_BENDS = np.array([0, 24, -24, 48, -48, 80, -80, 120, -120, 165, -165.0])
_LABEL_SAMPLES = (12, 9, 15, 7, 17)
_LOOP_ANGLES = np.exp(2j * np.pi * np.arange(24) / 24)
_LOOP_REACHES = (60.0, 105.0, 160.0)
_NEAR = 11.0
_START_LENGTH = 30.0


@dataclass(frozen=True)
class Box:
    """A bubble or a label: its centre, and half its width and height."""

    centre: complex
    half: complex

    def rim(self, towards: np.ndarray) -> np.ndarray:
        """Return where rays from the centre leave the ellipse in the box."""
        reach = np.hypot(towards.real / self.half.real, towards.imag / self.half.imag)
        return self.centre + towards / np.maximum(reach, 1e-9)


@dataclass(frozen=True)
class Link:
    """An arc to be routed, with half the size of its label."""

    source: int
    target: int
    label: complex


@dataclass(frozen=True, eq=False)
class Route:
    points: np.ndarray
    label: Box


def routed(bubbles: Sequence[Box], links: Sequence[Link], kept: Mapping[int, Route] | None = None) -> list[Route]:
    """Route every link but those ``kept``. Later rounds let the first arcs make way for the last."""
    routes = dict(kept or {})
    waiting = sorted(set(range(len(links))) - set(routes), key=lambda at: links[at].source == links[at].target)
    for index in waiting * (1 if kept or len(links) > 60 else 3):
        routes.pop(index, None)
        link = links[index]
        ways = _loops(bubbles[link.source], link) if link.source == link.target else _bows(bubbles, links, index)
        routes[index] = _clearest(*ways, link, bubbles, list(routes.values()))
    return [routes[index] for index in range(len(links))]


def start_arrow(bubbles: Sequence[Box], routes: Sequence[Route]) -> np.ndarray:
    """Return the short arrow into the first bubble, from the left if there is room."""
    tips = bubbles[0].rim(_LOOP_ANGLES)[:, None]
    arrows = tips + _LOOP_ANGLES[:, None] * _START_LENGTH * (1 - _ALONG)
    crowding = _crossings(arrows, [*bubbles[1:], *(route.label for route in routes)]) + _closeness(arrows, routes, 16)
    return arrows[np.argmin(crowding + abs(_LOOP_ANGLES + 1))]


def _beside(points: np.ndarray, outward: np.ndarray, half: complex) -> np.ndarray:
    """Return the centres of labels that just clear these points, in these directions."""
    return points + outward * (abs(outward.real) * half.real + abs(outward.imag) * half.imag + 4)


def _bows(bubbles: Sequence[Box], links: Sequence[Link], index: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return curves, the places for a label on each, and how unwelcome each pair is in itself."""
    link = links[index]
    start, end = bubbles[link.source], bubbles[link.target]
    chord = end.centre - start.centre or 1
    left = -1j * chord / abs(chord)
    control = (start.centre + chord / 2 + 2 * _BENDS * left)[:, None]
    first, last = start.rim(control - start.centre), end.rim(control - end.centre)
    curves = (1 - _ALONG) ** 2 * first + 2 * _ALONG * (1 - _ALONG) * control + _ALONG**2 * last
    on = curves[:, _LABEL_SAMPLES]
    normal = -1j * np.exp(1j * np.angle(np.gradient(curves, axis=1)[:, _LABEL_SAMPLES]))
    outward = normal * np.where(_BENDS < 0, -1, 1)[:, None]
    places = np.hstack([_beside(on, outward, link.label), _beside(on, -outward, link.label), on])
    # Arcs between the same two bubbles fan out, each direction on its own left.
    siblings = [at for at, other in enumerate(links) if (other.source, other.target) == (link.source, link.target)]
    returns = any((other.target, other.source) == (link.source, link.target) for other in links)
    rank = siblings.index(index)
    wanted = 24 + 56 * rank if returns else 56 * (rank - (len(siblings) - 1) / 2)
    off_centre = np.tile(abs(np.array(_LABEL_SAMPLES) - _SAMPLES // 2), 3) * 0.4
    return curves, places, abs(_BENDS - wanted)[:, None] / 16 + off_centre + np.repeat([0, 1, 3], len(_LABEL_SAMPLES))


def _loops(bubble: Box, link: Link) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    angles = np.tile(_LOOP_ANGLES, len(_LOOP_REACHES))[:, None]
    reach = np.repeat(_LOOP_REACHES, len(_LOOP_ANGLES))[:, None]
    spread = np.exp(1j * 22 / reach)
    first, last = bubble.rim(angles * np.exp(-0.2j)), bubble.rim(angles * np.exp(0.2j))
    pulls = first + reach * angles / spread, last + reach * angles * spread
    ahead, behind = _ALONG, 1 - _ALONG
    curves = behind**3 * first + 3 * behind**2 * ahead * pulls[0] + 3 * behind * ahead**2 * pulls[1] + ahead**3 * last
    apex = curves[:, [_SAMPLES // 2]]
    across = np.where(angles.real < 0, -1, 1) * (link.label.real + 4)
    down = np.where(angles.imag < 0, -1j, 1j) * (link.label.imag + 4)
    places = np.hstack([apex + down, apex + across, apex + down + 0.8 * across])
    askew = np.hstack([abs(angles.real), abs(angles.imag), 0.6 + 0 * angles.real])
    return curves, places, abs(angles + 1j) * 0.5 + reach / 25 + 2 * askew


def _clearest(
    curves: np.ndarray, places: np.ndarray, costs: np.ndarray, link: Link, bubbles: Sequence[Box], others: list[Route]
) -> Route:
    middle = curves.mean()
    reach = abs(places - middle).max() + abs(link.label) + _NEAR
    others = [
        o for o in others if min(abs(o.points - middle).min(), abs(o.label.centre - middle) - abs(o.label.half)) < reach
    ]
    labels = [other.label for other in others if other.label.half]
    strangers = [box for at, box in enumerate(bubbles) if at not in (link.source, link.target)]
    in_the_way = 12 * _crossings(curves, strangers) + 5 * _crossings(curves, labels) + 1.2 * _closeness(curves, others)
    costs = costs + in_the_way[:, None]
    if link.label:
        costs = costs + _covered(places, link.label, [*bubbles, *labels])
        ends = curves[:, None, [0, 1, -3, -2, -1]]  # A label may lie on its own arc, but not on the arrowhead.
        costs = costs + 4 * _inside(ends - places[..., None], link.label).sum(-1)
        if others:
            points = np.concatenate([other.points for other in others])
            offsets = points - places[..., None]
            for margin, weight in ((5 + 5j, 5), (28 + 28j, 0.4)):  # Even near another arc, it could be taken for its.
                costs = costs + weight * _inside(offsets, link.label + margin).sum(-1)
    curve, place = np.unravel_index(np.argmin(costs), costs.shape)
    return Route(curves[curve], Box(complex(places[curve, place]), link.label))


def _inside(offsets: np.ndarray, half: np.ndarray | complex) -> np.ndarray:
    return (abs(offsets.real) < half.real) & (abs(offsets.imag) < half.imag)


def _arrays(boxes: Sequence[Box]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([box.centre for box in boxes], complex), np.array([box.half for box in boxes], complex)


def _crossings(curves: np.ndarray, boxes: Sequence[Box]) -> np.ndarray:
    """Count each curve's points that lie in a box."""
    centres, halves = _arrays(boxes)
    return _inside(curves[..., None] - centres, halves + 5 + 5j).sum((-1, -2))


def _closeness(curves: np.ndarray, others: Sequence[Route], near: float = _NEAR) -> np.ndarray:
    """Count each curve's points that lie close to another arc."""
    if not others:
        return np.zeros(len(curves))
    points = np.concatenate([other.points for other in others]).astype(np.complex64)
    return _inside(curves.astype(np.complex64)[..., None] - points, complex(near, near)).any(-1).sum(-1)


def _covered(places: np.ndarray, half: complex, boxes: Sequence[Box]) -> np.ndarray:
    """Return the cost of what a label at each place would hide."""
    centres, halves = _arrays(boxes)
    gaps, room = places[..., None] - centres, halves + half + 6 + 4j
    area = np.maximum(room.real - abs(gaps.real), 0) * np.maximum(room.imag - abs(gaps.imag), 0)
    return (25 * (area > 0) + area / 40).sum(-1)
