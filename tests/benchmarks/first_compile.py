"""How long each engine's first compilation takes, into an empty cache: python -m tests.benchmarks.first_compile"""

import os
import subprocess
import sys
import tempfile
import time

from palette.settings import ENGINES


def seconds_to_warm(engine, cache):
    start = time.perf_counter()
    command = [sys.executable, "-m", "solver.run.warm", engine]
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | {"WIPSCOPE_CACHE": cache}) as process:
        assert process.wait() == 0
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        for engine in ENGINES:
            first, again = seconds_to_warm(engine, cache), seconds_to_warm(engine, cache)
            print(f"{engine}: {first:.1f} s the first time, {again:.1f} s from the cache, imports included")
