"""Compiled code that the engines share, so that they read a model alike.

- ``jit``: how to compile a function
- ``records``: how to declare its state
- ``tape``: durations, tables, formulas and modes in one array
- ``random``, ``signals``, ``jumps``, ``modes``: reading the tape
- ``event_list``: the future event list
- ``cache``, ``cache_folder``, ``fingerprint``: compiled kernels on disk
- ``by_reference``, ``lean_pipeline``: two extensions of numba, which shorten compilation
"""
