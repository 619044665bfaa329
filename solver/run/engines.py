"""The engines by name. Each is imported when first used, as loading its kernels takes a moment."""

from importlib import import_module

from solver.engine.interface import Engine

_CLASSES = {"ode": "OdeEngine", "markov": "MarkovEngine", "flow": "FlowEngine", "devs": "DevsEngine"}


def engine_class(name: str) -> type[Engine]:
    found: type[Engine] = getattr(import_module(f"solver.{name}.engine"), _CLASSES[name])
    return found
