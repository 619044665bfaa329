"""The implicit step, for stiff stretches and for smooth signals: Radau IIA collocation at eight points.

It is stable at any length, and gives polynomials as the explicit step does. While Newton's method runs, the
first entries of each curve hold its values at the points, those of a level less its value at the start.
"""

import math

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from solver.engine.meters import Floats
from solver.kernels.by_reference import by_reference
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.signals import signal
from solver.kernels.tape import NEGATIVE, UNDEFINED
from solver.ode import tolerances
from solver.ode.clocks import gain, smooth_signal
from solver.ode.curves import set_constant, value_at
from solver.ode.cuts import spread
from solver.ode.jacobian import Workspace, differentiate, drive, factorise_shifted
from solver.ode.records import DEGREE, INSTANT, NONE, Net, Record
from solver.ode.skyline import solve
from solver.ode.taylor import net_inflow

STAGES = 8
PAIRS = STAGES // 2  # The method's eigenvalues come in conjugate pairs, and one of each is enough.

_POINTS = np.append(np.sort((Legendre.basis(STAGES) - Legendre.basis(STAGES - 1)).roots().real + 1)[:-1] / 2, 1.0)
_BASIS = [Polynomial.fromroots(np.delete(_POINTS, stage)) for stage in range(STAGES)]
_FIT = np.array([basis.coef / np.prod(x - _POINTS[x != _POINTS]) for basis, x in zip(_BASIS, _POINTS, strict=True)])


def _slopes() -> Floats:
    """Return the matrix from a polynomial's values at the points to its slopes there, if it starts at 0."""
    nodes = np.append(0.0, _POINTS)
    gaps = nodes[:, None] - nodes + np.eye(STAGES + 1)
    products = gaps.prod(axis=1)
    slopes = products[:, None] / products / gaps - np.eye(STAGES + 1)
    return np.ascontiguousarray((slopes - np.diag(slopes.sum(axis=1)))[1:, 1:])


_SLOPES = _slopes()
_EIGENVALUES, _VECTORS = np.linalg.eig(_SLOPES)
_UPPER = _EIGENVALUES.imag > 0
_SHIFTS, _INTO, _BACK = _EIGENVALUES[_UPPER], np.linalg.inv(_VECTORS)[_UPPER], 2 * _VECTORS.T[_UPPER]

_LONGEST_SMOOTH = 1 / 200  # Of the run, so that no surge in a formula falls between the points.
_WORTHWHILE = 6.0  # In time constants of the fastest pump. An explicit step goes as far for less.


@kernel
def collocate(state: Net, room: Workspace) -> None:
    """Set the patch's curves by one step, as long as can be. Do nothing if an explicit one is better."""
    net, work = by_reference(state), by_reference(room)
    patch = net.patch[0]
    stride, end, fastest = _plan(net)
    shortest = max(2e-15 * patch.now, 1e-18 * patch.until)
    undefined, negative = net.tape[UNDEFINED], net.tape[NEGATIVE]
    size, count = differentiate(net, work)
    growth = 10.0
    while True:
        reach = min(end, patch.now + max(stride, shortest))
        step = reach - patch.now
        if not patch.smooth and step * fastest < _WORTHWHILE:
            return
        for pair in range(PAIRS):
            factorise_shifted(work, pair, _SHIFTS[pair] / step, size, count)
        error = _error(net, work, size, step) if _iterate(net, work, size, reach) else math.inf
        net.tape[UNDEFINED], net.tape[NEGATIVE] = undefined, negative  # A trial may stray where the run never goes.
        if error <= 1.0 or stride <= shortest:
            break
        stride, growth = step * max(0.2, min(0.5, 0.8 * error ** (-1.0 / STAGES))), 1.0
    patch.forced = patch.forced + 1 if step < 100.0 * shortest else 0
    if reach < end:
        stride = step * max(0.5, min(growth, 0.8 * error ** (-1.0 / STAGES)))
    _fit_curves(net, reach, stride)
    patch.collocated = True


@inline
def _plan(net: Net) -> tuple[float, float, float]:
    """Return the step to try, the time that it cannot pass, and the rate of the fastest pump."""
    patch = net.patch[0]
    stride, end, fastest = math.inf, patch.horizon, 0.0
    for position in range(patch.pumps):
        pump = net.pumps[net.patch_pumps[position]]
        end = min(end, pump.alarm)
        if pump.stride > 0.0:
            stride = min(stride, pump.stride)
        if pump.binder == NONE and pump.driver >= 0 and pump.rate < INSTANT and net.places[pump.driver].side == 0:
            fastest = max(fastest, gain(pump))
        boss = net.pumps[pump.boss]
        if pump.binder >= 0 and boss.smooth and boss.driver < 0 and _has_rival(net, pump):
            patch.approximate = True
            overdue = boss.weigh_by <= patch.now
            end = min(end, patch.now + tolerances.WEIGHING * patch.until if overdue else boss.weigh_by)
    for position in range(patch.places):
        place = net.places[net.patch_places[position]]
        for link in range(place.first, place.last):
            pump = net.pumps[net.links[link].pump]
            if pump.seen != patch.stamp:
                end = min(end, pump.expiry)
    if patch.smooth:
        stride = min(stride, _LONGEST_SMOOTH * patch.until)
    return stride if stride < math.inf else 5.0 * _WORTHWHILE / fastest, end, fastest


@inline
def _has_rival(net: Net, pump: Record) -> bool:
    place, cut = net.places[pump.binder], 0
    for link in range(place.first, place.last):
        cut += net.pumps[net.links[link].pump].binder == pump.binder
    return cut > 1


@inline
def _iterate(net: Net, work: Workspace, size: int, reach: float) -> bool:
    """Run Newton's method, and say whether it converged."""
    step = reach - net.patch[0].now
    for row in range(size):
        set_constant(net.places[work.unknowns[row]].curve, 0.0)
    change = before = math.inf
    for iteration in range(12):
        drift = _evaluate(net, reach)
        if max(change, drift) <= tolerances.NEWTON or size == 0:
            return True
        if iteration > 1 and not change < before:
            return max(change, drift) <= 1.0  # As near as rounding lets it come.
        for row in range(size):
            place = net.places[work.unknowns[row]]
            for pair in range(PAIRS):
                work.sides[pair, row] = 0.0
            for stage in range(STAGES):
                defect = 0.0
                for other in range(STAGES):
                    defect -= _SLOPES[stage, other] * place.curve[other] / step
                for link in range(place.first, place.last):
                    defect += net.links[link].amount * _flow_at(net, net.links[link].pump, stage, step)
                for pair in range(PAIRS):
                    work.sides[pair, row] += _INTO[pair, stage] * defect
        for pair in range(PAIRS):
            solve(work.sky, pair, size, work.sides)
        before, change = change, 0.0
        for row in range(size):
            place, moved = net.places[work.unknowns[row]], 0.0
            for stage in range(STAGES):
                correction = 0.0
                for pair in range(PAIRS):
                    correction += (_BACK[pair, stage] * work.sides[pair, row]).real
                place.curve[stage] += correction
                moved += abs(correction)
            if not moved < math.inf:
                return False
            change = max(change, moved / (STAGES * _allowed(place)))
    return False


@inline
def _flow_at(net: Net, index: int, stage: int, step: float) -> float:
    pump = net.pumps[index]
    return pump.curve[stage] if pump.seen == net.patch[0].stamp else value_at(pump.curve, _POINTS[stage] * step)


@inline
def _allowed(place: Record) -> float:
    return tolerances.LEVEL * max(place.level, abs(place.level + place.curve[STAGES - 1])) + place.noise


@routine
def _evaluate(net: Net, reach: float) -> float:
    """Work out the flows at the points. Return how far the smooth signals have moved, in tolerances."""
    patch = net.patch[0]
    step, drift = reach - patch.now, 0.0
    for stage in range(STAGES):
        time = min(patch.now + _POINTS[stage] * step, np.nextafter(reach, 0.0))  # Before any jump at the end.
        for position in range(patch.places):
            place = net.places[net.patch_places[position]]
            place.trial = place.level if place.row == NONE else place.level + place.curve[stage]
        for number in range(patch.clusters):
            cluster = net.clusters[number]
            for position in range(cluster.first_pump, cluster.last_pump):
                pump = net.pumps[net.patch_pumps[position]]
                limit = drive(net, pump)
                if pump.smooth:
                    pump.offer[stage] = smooth_signal(net, pump, time)
                    limit *= pump.offer[stage]
                    drift = max(drift, 0.1 * abs(limit - pump.ceiling[stage]) / _allowed_misfit(pump, abs(limit), step))
                pump.ceiling[stage] = limit
                pump.flow = limit if pump.binder == NONE else 0.0
            spread(net, cluster)
            for position in range(cluster.first_pump, cluster.last_pump):
                index = net.patch_pumps[position]
                pump = net.pumps[index]
                pump.curve[stage] = pump.flow
                if pump.smooth and index < len(net.stations):
                    _share_time(net, pump, net.stations[index], stage, time)
    return drift


@inline
def _share_time(net: Net, pump: Record, station: Record, stage: int, time: float) -> None:
    on = signal(net.tape, station.duty, time, net.levels) if pump.offer[stage] > 0.0 else 0.0
    station.on[stage] = on
    station.loaded[stage] = on * net.places[pump.driver].trial / station.machines
    passed = min(1.0, pump.flow / pump.ceiling[stage]) if pump.ceiling[stage] > 0.0 else 1.0
    station.working[stage] = station.loaded[stage] * max(passed, 0.0)


@inline
def _allowed_misfit(pump: Record, limit: float, step: float) -> float:
    return tolerances.SIGNAL * limit + tolerances.SIGNAL_NOISE / step + pump.jitter


@inline
def _error(net: Net, work: Workspace, size: int, step: float) -> float:
    """Return the step's error in tolerances: the levels' last terms, and the signals' misfit at the start."""
    patch, error = net.patch[0], 1e-12
    for row in range(size):
        place, last_term = net.places[work.unknowns[row]], 0.0
        for stage in range(STAGES):
            last_term += _FIT[stage, STAGES - 1] * place.curve[stage] / _POINTS[stage]
        error = max(error, abs(last_term) * 2.0 ** (1 - 2 * STAGES) / _allowed(place))
    for position in range(patch.pumps):
        index = net.patch_pumps[position]
        pump = net.pumps[index]
        if not pump.smooth:
            continue
        misfit, largest, switches = -pump.limit, pump.limit, False
        for stage in range(STAGES):
            misfit += _FIT[stage, 0] * pump.ceiling[stage]
            largest = max(largest, pump.ceiling[stage])
            if index < len(net.stations):
                switches |= abs(net.stations[index].on[stage] - net.stations[index].on[0]) == 1.0
        error = max(error, abs(misfit) / _allowed_misfit(pump, largest, step))
        if switches and step > 0.1 * tolerances.LEVEL * patch.until:
            error = max(error, 40.0)  # Its control reaches or leaves 0 within the step, and time off is metered.
    return error


@inline
def _fit_curves(net: Net, reach: float, stride: float) -> None:
    patch = net.patch[0]
    step = reach - patch.now
    for position in range(patch.pumps):
        index = net.patch_pumps[position]
        pump = net.pumps[index]
        pump.expiry, pump.stride = reach, stride
        if pump.smooth:
            _fit(pump.offer, step, patch.guard)
        if pump.smooth and index < len(net.stations):
            _fit(net.stations[index].on, step, patch.guard)
            _fit(net.stations[index].loaded, step, patch.guard)
            _fit(net.stations[index].working, step, patch.guard)
        _fit(pump.curve, step, patch.guard)
        _fit(pump.ceiling, step, patch.guard)
    for position in range(patch.places):
        place = net.places[net.patch_places[position]]
        place.expiry = math.inf
        if place.row != NONE:  # Its own values: a fast place is a tiny difference between large flows.
            for stage in range(STAGES):
                place.curve[stage] /= _POINTS[stage] * step
            _fit(place.curve, step, patch.guard)
        for power in range(DEGREE - 1, -1, -1):
            rise = place.curve[power] if place.row != NONE else net_inflow(net, place, power) / (power + 1)
            place.curve[power + 1] = rise
        place.curve[0] = place.level


@routine
def _fit(curve: Floats, step: float, spare: Floats) -> None:
    """Replace values at the points by the polynomial through them."""
    base, scale = curve[0], 1.0
    for stage in range(STAGES):
        spare[stage] = curve[stage] - base
    set_constant(curve, base)
    for power in range(STAGES):
        for stage in range(STAGES):
            curve[power] += _FIT[stage, power] * spare[stage] * scale
        scale /= step
