"""``wipscope examples``: the list of the examples."""

from argparse import ArgumentParser, Namespace

PURPOSE = "list the examples, whose names can stand for FILE"


def declare(parser: ArgumentParser) -> None:
    """It takes no arguments."""


def carry_out(options: Namespace) -> None:
    from solver.diagram.files.examples import examples

    for example in examples():
        print(f"{example.name:28} {example.engine:7} {example.summary}")
