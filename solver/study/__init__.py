"""Questions that take more than one run.

answer          The means over a diagram's replications, with its bottleneck and its check.
choice          The automatic choice of an engine.
check           An approximate answer beside that of whole parts.
stability       Whether a line has filled and settled, and the warm-up that it needs.
growth          Queues that grow without end.
compare         One diagram on every engine, with a t-test of each difference.
sweep           One diagram over a grid of values.
scenarios       A diagram's scenarios beside its base, with paired differences.
tornado         A figure at each end of each input.
wip_curve       Throughput and cycle time against WIP.
line_limits     A line's bottleneck rate and raw process time.
variants        A diagram with values changed, and runs of several on common random numbers.
headline        The figures by which designs are compared, and their words.
overloading     Whether a variant has a growing queue.
ranges          The default range of a slider or a sweep.
fluid_or_parts  A paper's study of fluid against whole parts, and a model for one's own.
bottleneck/     What limits throughput, and what a change would gain.
optimize/       The best design for any values, and buffer sizing.
staffing/       The fewest people in each period.
statistics/     Replications, confidence intervals and the warm-up.
workers/        Runs a study's jobs on threads, processes or a cluster.
"""
