"""The flow engine's tolerances, and the rates that stand for "in no time"."""

SIGNAL_TOLERANCE = 0.005
"""A signal that varies smoothly is held at its mean while it moves by this share of its greatest value so far."""

LEVEL_TOLERANCE = 0.001
"""A formula reads a level again when it has moved by this share of itself, or of one part if that is more."""

SAME_TIME = 1e-13
"""Times that differ by this share are one instant."""

SHORTEST_TIME = 1e-12
"""A stop or a journey that is less than this share of the run is too short for the clock, and is refused."""

IMBALANCE = 1e-6
"""A run is refused if the clock's rounding has lost this share of what passed a store."""

SAME_RATE = 1e-11
"""Flows in and out that differ by this share are in balance."""

SAME_DENSITY = 1e-13
"""A rate into a carrier that changes by this share starts no new segment."""

INSTANT = 1e150
"""The capacity of a mover that takes no time. It is finite, so that such movers share and split like any other."""

INSTANT_THRESHOLD = 1e110
"""A rate above this derives from ``INSTANT``, and moves material while the clock stands still."""

FASTEST = 1e80
"""No capacity but ``INSTANT`` is greater, whatever a formula says."""

NEGLIGIBLE = 1e-70
"""A rate below this is 0: it is the share of a mover that competes with an instant one."""
