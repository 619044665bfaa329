"""Durations: a constant, or one of the families of distributions."""

import math
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, replace

from palette.values.errors import BadValue, listed, record, shown, suggest, within
from palette.values.signals import Scope, read_number

MAX_CV = 100.0


@dataclass(frozen=True)
class Family:
    """A family's name for people, and the sets of keys that can define it, the usual one first."""

    label: str
    forms: tuple[tuple[str, ...], ...]
    help: str


FAMILIES = {
    "exponential": Family("Exponential", (("mean",),), "Wholly unpredictable: the cv is 1."),
    "erlang": Family("Erlang", (("mean", "phases"),), "Several exponential phases in a row."),
    "normal": Family("Normal", (("mean", "sd"), ("mean", "cv")), "A bell curve. A negative time is drawn again."),
    "gamma": Family("Gamma", (("mean", "cv"), ("mean", "sd")), "Any mean and spread. A good first choice."),
    "lognormal": Family("Lognormal", (("mean", "cv"), ("mean", "sd")), "Now and then very long, like repairs."),
    "weibull": Family("Weibull", (("mean", "cv"), ("mean", "sd")), "Wear-out: the usual choice for lifetimes."),
    "uniform": Family("Uniform", (("low", "high"), ("mean", "cv"), ("mean", "sd")), "Anywhere between two limits."),
    "triangular": Family("Triangular", (("low", "mode", "high"),), "The shortest, likeliest and longest time."),
    "pert": Family("PERT", (("low", "mode", "high"),), "As triangular, but rounded, with less weight at the limits."),
    "chi_square": Family("Chi-square", (("mean",),), "The mean is also the degrees of freedom."),
    "empirical": Family("Measured values", (("values",),), "One of the listed values, by its weight if it has one."),
}


@dataclass(frozen=True, slots=True)
class Duration:
    """A length of time, fixed or random.

    ``mean`` and ``cv`` are those of the times drawn. ``family`` is ``"constant"``, a key of ``FAMILIES``, or one of
    the last two below. ``shape`` holds what a sampler needs:

    - exponential, erlang, gamma, chi_square: the gamma shape and scale
    - lognormal: the mean and deviation of the logarithm
    - normal: the mean and deviation before negative times are cut off
    - weibull: shape and scale
    - uniform: low, high; triangular, pert: low, mode, high; empirical: the values; constant: nothing
    - weighted: measured values, with their ``probabilities``
    - shifted: a time that is added to each draw of ``base``
    """

    family: str
    mean: float
    cv: float = 0.0
    shape: tuple[float, ...] = ()
    probabilities: tuple[float, ...] = ()
    base: "Duration | None" = None

    @property
    def label(self) -> str:
        if self.base is not None:
            return f"Shifted {self.base.label.lower()}"
        known = FAMILIES.get("empirical" if self.family == "weighted" else self.family)
        return known.label if known else "Fixed"


NO_TIME = Duration("constant", 0.0)


def from_moments(family: str, mean: float, cv: float) -> Duration:
    """Return the member of a two-parameter family with this mean and coefficient of variation."""
    if cv < 1e-9 or mean * cv == 0:
        return Duration("constant", mean)
    if family == "normal":
        return _truncated_normal(mean, mean * cv)
    if family == "lognormal":
        variance = math.log1p(cv * cv)
        shape = (math.log(mean) - variance / 2, math.sqrt(variance))
    elif family == "weibull":
        power = _weibull_shape(cv)
        shape = (power, mean / math.gamma(1 + 1 / power))
    elif family == "uniform":
        reach = math.sqrt(3) * cv
        if reach > 1 + 1e-12:
            raise BadValue(f"a uniform time with a cv above 0.577 would be negative; this one has {cv:.3g}.")
        shape = (max(0.0, mean * (1 - reach)), mean * (1 + reach))
    else:
        shape = (1 / cv**2, mean * cv**2)
    return Duration(family, mean, cv, shape)


def scaled(duration: Duration, factor: float) -> Duration:
    """Return the distribution of ``factor`` times the duration."""
    shape = duration.shape
    if duration.family == "lognormal":
        shape = (shape[0] + math.log(factor), shape[1])
    elif duration.family in ("uniform", "triangular", "pert", "normal", "empirical", "weighted", "shifted"):
        shape = tuple(value * factor for value in shape)
    elif shape:
        shape = (shape[0], shape[1] * factor)
    base = duration.base and scaled(duration.base, factor)
    return replace(duration, mean=duration.mean * factor, shape=shape, base=base)


def limits(duration: Duration) -> tuple[float, float]:
    """Return the least and the greatest time that can be drawn."""
    if duration.base is not None:
        low, high = limits(duration.base)
        return low + duration.shape[0], high + duration.shape[0]
    if duration.family in ("constant", "uniform", "triangular", "pert", "empirical", "weighted"):
        return min(duration.shape, default=duration.mean), max(duration.shape, default=duration.mean)
    return 0.0, math.inf


def _truncated_normal(centre: float, deviation: float) -> Duration:
    standard, ratio = statistics.NormalDist(), centre / deviation
    hazard = standard.pdf(ratio) / standard.cdf(ratio)
    mean = centre + deviation * hazard
    return Duration("normal", mean, deviation * math.sqrt(1 - hazard * (ratio + hazard)) / mean, (centre, deviation))


def _weibull_shape(cv: float) -> float:
    low, high = 0.05, 1e6
    for _ in range(60):  # The cv falls as the shape rises: bisect on a log scale.
        power = math.sqrt(low * high)
        too_wide = math.lgamma(1 + 2 / power) - 2 * math.lgamma(1 + 1 / power) > math.log1p(cv * cv)
        low, high = (power, high) if too_wide else (low, power)
    return high


def read_duration(raw: object, scope: Scope, *, station: bool = False) -> Duration:
    """Read a constant or a distribution. ``station`` allows ``station_cv`` in place of ``cv``."""
    if not isinstance(raw, Mapping):
        return Duration("constant", read_number(raw, scope))
    if "shift" not in raw:
        return _read_distribution(raw, scope, station)
    with within("shift"):
        shift = read_number(raw["shift"], scope)
    base = _read_distribution({key: value for key, value in raw.items() if key != "shift"}, scope, station)
    mean = base.mean + shift
    if not shift or not base.cv:
        return replace(base, mean=mean)
    return Duration("shifted", mean, base.cv * base.mean / mean, (shift,), base=base)


def _read_distribution(raw: Mapping[str, object], scope: Scope, station: bool) -> Duration:
    family = raw.get("dist")
    if "by_product" in raw:
        raise BadValue("this time cannot be given by product.")
    if not isinstance(family, str) or family not in FAMILIES:
        if "dist" not in raw:
            raise BadValue('a duration is a number, a formula, or a distribution with a "dist" key.')
        raise BadValue(f"{shown(family)} is not a distribution.{suggest(str(family), FAMILIES)}")
    forms = FAMILIES[family].forms
    form = max(forms, key=lambda keys: len(set(keys) & set(raw)))
    if station and "station_cv" in raw and ("mean", "cv") in forms and "mean" in form:
        if "cv" in raw:
            raise BadValue('give "cv" or "station_cv", not both.')
        form = ("mean", "station_cv")
    if "sd" in raw and "cv" in raw:
        raise BadValue('give "cv" or "sd", not both.')
    record(raw, ("dist", *form), ("shift", "weights") if family == "empirical" else ("shift",))
    if family == "empirical":
        return _empirical(raw["values"], raw.get("weights"), scope)
    given = {}
    for key in form:
        with within(key):
            high = {"cv": MAX_CV, "station_cv": MAX_CV / math.sqrt(scope.machines), "phases": 1e6}.get(key, 1e30)
            given[key] = read_number(raw[key], scope, high=high, positive=key == "phases", whole=key == "phases")
    if "low" in given:
        return _bounded(family, tuple(given.values()))
    mean = given["mean"]
    if "sd" in given:
        if given["sd"] > MAX_CV * mean:
            raise BadValue(f"sd: must be at most {MAX_CV:g} times the mean, not {given['sd']:g}.")
        return from_moments(family, mean, given["sd"] / mean if mean else 0.0)
    if "station_cv" in given:
        return from_moments(family, mean, given["station_cv"] * math.sqrt(scope.machines))
    if "cv" in given or mean == 0:
        return from_moments(family, mean, given.get("cv", 0.0))
    phases = mean / 2 if family == "chi_square" else given.get("phases", 1.0)
    return Duration(family, mean, phases**-0.5, (phases, mean / phases))


def _bounded(family: str, points: tuple[float, ...]) -> Duration:
    if list(points) != sorted(points):
        raise BadValue(f"{', '.join(FAMILIES[family].forms[0])} must be in rising order.")
    low, high = points[0], points[-1]
    if low == high:
        return Duration("constant", low)
    if family == "pert":
        mean = (low + 4 * points[1] + high) / 6
        return Duration(family, mean, math.sqrt((mean - low) * (high - mean) / 7) / mean, points)
    mean = statistics.fmean(points)
    variance = (high - low) ** 2 / 12 if family == "uniform" else sum((point - mean) ** 2 for point in points) / 12
    return Duration(family, mean, math.sqrt(variance) / mean, points)


def _empirical(raw: object, weights: object, scope: Scope) -> Duration:
    with within("values"):
        values = tuple(read_number(value, scope) for value in listed(raw, "measured times"))
        if not values:
            raise BadValue("the list is empty.")
    if weights is not None:
        with within("weights"):
            return _weighted(values, [read_number(weight, scope) for weight in listed(weights, "weights")])
    if min(values) == max(values):
        return Duration("constant", values[0])
    mean = statistics.fmean(values)
    deviation = math.sqrt(statistics.fmean((value - mean) ** 2 for value in values))
    return Duration("empirical", mean, deviation / mean, values)


def _weighted(values: tuple[float, ...], weights: list[float]) -> Duration:
    if len(weights) != len(values):
        raise BadValue(f"there are {len(values)} values, but {len(weights)} weights.")
    if not (total := sum(weights)):
        raise BadValue("at least one must be above 0.")
    values, probabilities = zip(*((v, w / total) for v, w in zip(values, weights, strict=True) if w), strict=True)
    if min(values) == max(values):
        return Duration("constant", values[0])
    mean = statistics.fmean(values, probabilities)
    deviation = math.sqrt(statistics.fmean([(value - mean) ** 2 for value in values], probabilities))
    return Duration("weighted", mean, deviation / mean, values, probabilities)
