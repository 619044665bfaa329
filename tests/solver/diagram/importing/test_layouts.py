"""One line, written in hundreds of layouts. Each reads as that line or is refused with its cause; none is misread."""

import csv
import random
from pathlib import Path

from openpyxl import Workbook

from solver.diagram.files.opening import open_diagram
from solver.diagram.importing.choices import Question
from solver.diagram.problems import InputError

# Name, seconds, machines, availability, scrap, buffer.
LINE = [
    ("Alpha", 24, 1, 0.8, 0.02, 5),
    ("Bravo", 90, 3, 0.9, 0.1, 12),
    ("Carla", 36, 2, 1, 0, 3),
    ("Delta", 45, 1, 0.75, 0.05, None),
]
LANGUAGES = [
    line.split(";") for line in Path(__file__).with_name("headings.csv").read_text(encoding="utf-8").splitlines()
]
LAYOUTS = 600


def table(draw):
    """Return the rows, with a share that is to be shown in percent as a tuple."""
    station, time, machines, uptime, scrap, buffer, total, mean, takt, step, lot, sample, s, minute, rate = draw.choice(
        LANGUAGES
    )
    names, seconds, ks, ups, scraps, spaces = zip(*LINE, strict=True)
    unit, times = draw.choice([(s, seconds), (minute, [t / 60 for t in seconds]), (rate, [3600 / t for t in seconds])])

    def shares(heading, values):
        if draw.random() < 0.5:
            return [heading, *((value,) for value in values)]
        return [draw.choice([f"{heading} %", f"{heading} (%)"]), *(round(100 * value) for value in values)]

    style = draw.choice(["{} ({})", "{} [{}]", "{}, {}", "row", "cells"])
    timed = [time if style in ("row", "cells") else style.format(time, unit)]
    timed += [f"{value:g} {unit}" for value in times] if style == "cells" and rate != "UPH" else times
    timed[0] = f"{time} ({unit})" if style == "cells" and rate == "UPH" else timed[0]
    columns = [[station, *names], timed, [machines, *ks], shares(uptime, ups), shares(scrap, scraps), [buffer, *spaces]]
    decoys = [
        [step, 10, 20, 30, 40],
        [step, 1, 2, 3, 4],
        [lot, 4, 2, 6, 2],
        [sample, 5, 8, 5, 6],
        [f"{takt} ({s})", *[60] * 4],
    ]
    decoys += [["Qty", 100, 50, 100, 25], ["Comment", "new", "", "old", ""], ["Cost (EUR)", 3, 5, 2, 2]]
    columns += draw.sample(decoys, draw.randint(0, 3))
    across = draw.random() < 0.2 and style != "row"
    rest = draw.sample(columns[1:], len(columns) - 1)
    columns = [columns[0], *rest] if across or draw.random() < 0.5 else draw.sample(columns, len(columns))
    rows = [list(row) for row in zip(*columns, strict=True)]

    def summary(label, value):
        value = f"{value:g} {unit}" if isinstance(timed[1], str) else value
        return [label if column[1] == names[0] else value if column is timed else None for column in columns]

    for label, value in draw.sample([(total, sum(times)), (mean, sum(times) / 4), (takt, 60)], draw.randint(0, 2)):
        rows.insert(draw.choice([len(rows), len(rows), 1, 3]), summary(label, value))
    if draw.random() < 0.15 and len(rows) == 5:
        rows.append(summary(draw.choice([None, "Zyx"]), sum(times)))
    if style == "row":
        rows.insert(1, [unit if column is timed else None for column in columns])
    rows = [list(row) for row in zip(*rows, strict=True)] if across else rows
    return draw.choice([[], [["Line 3, spring"]], [["Plant", "North"], []]]) + rows


def write_csv(rows, path, draw):
    separator = draw.choice(",;\t")

    def text(cell):
        shown = f"{100 * cell[0]:g}%" if isinstance(cell, tuple) else f"{cell:g}" if isinstance(cell, float) else cell
        return shown.replace(".", ",") if separator == ";" and isinstance(shown, str) and shown[:1].isdigit() else shown

    with path.open("w", newline="", encoding=draw.choice(["utf-8", "utf-8-sig", "utf-16"])) as file:
        csv.writer(file, delimiter=separator).writerows(map(text, row) for row in rows)


def write_xlsx(rows, path, _):
    book = Workbook()
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            written = book.active.cell(number, column, cell[0] if isinstance(cell, tuple) else cell)
            written.number_format = "0%" if isinstance(cell, tuple) else "General"
    book.save(path)


def meaning(diagram):
    scale, blocks = {"s": 1, "min": 60}[diagram.time_unit], diagram.sheet.blocks
    return [
        (
            block.name,
            round(scale * block.values["te"], 6),
            block.values.get("k"),
            block.values.get("yield", 1),
            after.values.get("capacity"),
        )
        for block, after in zip(blocks[1::2], blocks[2::2], strict=True)
    ]


def test_no_layout_is_misread(tmp_path):
    expected = [(name, round(time / up, 6), k, 1 - scrap, space) for name, time, k, up, scrap, space in LINE]
    refused = []
    for seed in range(LAYOUTS):
        draw = random.Random(seed)
        rows, (ending, write) = table(draw), draw.choice([("csv", write_csv)] * 3 + [("xlsx", write_xlsx)])
        write(rows, path := tmp_path / f"line.{ending}", draw)
        try:
            assert meaning(open_diagram(path)) == expected, (seed, rows)
        except InputError as error:
            refused.append((seed, str(error), rows))
            assert isinstance(error, Question) or "row " in str(error), refused[-1]
    assert len(refused) <= LAYOUTS // 50, refused[:3]
