"""Compiled code that the engines share, so that they read a model alike.

jit                               How to compile a function.
records                           How to declare its state.
tape                              Durations, tables, formulas and modes in one array.
random, signals, jumps, modes     Reading the tape.
event_list                        The future event list.
cache, cache_folder, fingerprint  Compiled kernels on disk.
by_reference, lean_pipeline       Two extensions of numba, which shorten compilation.
"""
