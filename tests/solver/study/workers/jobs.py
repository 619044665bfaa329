"""Jobs that a Dask worker can import."""

import time

from solver.diagram.problems import InputError


def square(number, progress):
    if number < 0:
        raise InputError("the number must not be below 0.")
    return number**2


def endless(mark, progress):
    mark.write_text("running")
    try:
        while True:
            progress.check()
            time.sleep(0.01)
    finally:
        mark.write_text("stopped")
