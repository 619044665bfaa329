"""The command line."""

import argparse
import json
import sys
from pathlib import Path

from solver.diagram.file import load
from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.netlist.compiler import compile_diagram


def main() -> int:
    if sys.argv[1:2] != ["run"]:
        from gui.application import launch

        return launch(sys.argv[1] if sys.argv[1:] else None)
    from solver.run.driver import solve

    parser = argparse.ArgumentParser()
    parser.add_argument("file", type=Path)
    for name in ("engine", "until", "warmup", "seed", "replications", "method"):
        parser.add_argument(f"--{name}")
    parser.add_argument("--steady", action="store_true", default=None)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--set", action="append", default=[])
    options = vars(parser.parse_args(sys.argv[2:]))
    path, changes, _ = options.pop("file"), options.pop("set"), options.pop("json")
    try:
        diagram = load(path).with_run(**options)
        for change in changes:
            diagram = set_value(diagram, *change.split("=", 1))
        print(json.dumps(solve(compile_diagram(diagram)).as_json()))
    except InputError as error:
        print(f"{path}: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
