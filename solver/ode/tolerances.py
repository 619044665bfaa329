"""Every tolerance of the engine. Together they keep its figures within a relative 1e-6."""

LEVEL = 1e-8  # The relative size of the last term of a level's curve, which overstates the error of a step.
DRIVER_NOISE = 1e-14  # Parts. An error this small is tolerated in a level that drains in proportion to itself,
LEVEL_NOISE = 1e-10  # and this small in any other.
WAVE = 1e-7  # The relative error of a level in an implicit step of a whole large network,
WAVE_NOISE = 5e-10  # and the parts that are always tolerated there.
SIGNAL = 1e-7  # The relative misfit of a smooth signal, at the worst point of a step.
SIGNAL_NOISE = 1e-10  # Parts. A misfit that moves no more than this is tolerated, which lets a step cross a kink.
NEWTON = 0.01  # Iteration ends at this share of the tolerance.

# Bounds are relative to the capacity, or to one part if that is more.
OVERSHOOT = 1e-12  # A level goes this far past a bound before it is stopped, so that a tie is no event.
AT_BOUND = 1e-10  # It counts as being at the bound from this far inside,
METERED = 1e-7  # and, for the meters, if it stays this near.

SHORTAGE = 1e-13  # Flows are constrained if they request this much more than there is,
REVIEW = 1e-10  # and the active set is reviewed when it is this far wrong.

LONGEST_SMOOTH = 1 / 200  # Of the run: the longest step under a smooth signal, so that no surge in it is missed.
TRACE = 1e-9  # Parts. A lane that holds less has no mix of classes to speak of.
STAND_IN = 1e-8  # Of the longest cycle: the time of a task that takes none, on a station that has other tasks.
WEIGHING = 1e-3  # Of the run. Where a smooth rate is also a weight, the weight holds still for this long.
RAMP = 2e-7  # The relative width over which a comparison of levels turns from false to true.
NO_TIME = 1e-12  # A cycle shorter than this share of the run takes no time,
NO_WIP = 1e-7  # if it also holds less than this many parts.
CLOCK = 1e-13  # Any other time must be this share of the run, or the clock's last digits would distort it.
