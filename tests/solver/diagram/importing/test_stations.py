import datetime
import random
from dataclasses import replace

import pytest
from openpyxl import Workbook

from solver.diagram.files.opening import open_diagram
from solver.diagram.problems import InputError
from solver.netlist.compiler import check
from tests.building import CASES, exponential

CLEAN = (CASES / "stations.csv").read_text()
HEADER, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def opened(tmp_path):
    def read(content, name="stations.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return open_diagram(tmp_path / name, **options)

    return read


def workbook(tmp_path, rows):
    book = Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Line")
    for row in rows:
        sheet.append(row)
    book.save(tmp_path / "stations.xlsx")
    return open_diagram(tmp_path / "stations.xlsx")


def test_the_table_means_what_the_contract_says(opened):
    line = opened(CLEAN)
    blocks = {block.name: dict(block.values) for block in line.sheet.blocks}
    assert line.time_unit == "s"
    assert list(blocks) == [
        "Supply",
        "Saw",
        "After Saw",
        "Lathe",
        "After Lathe",
        "Oven",
        "After Oven",
        "Packing",
        "Out",
    ]
    assert blocks["Lathe"] == {"te": {"dist": "gamma", "mean": 45, "cv": 0.5}, "k": 2}
    failures = {"mtbf": exponential(2700), "mttr": exponential(300), "each": True}
    assert blocks["Oven"] == {"te": 120, "k": 3, "failures": failures}
    assert (line.run["engine"], line.run["replications"], line.assumptions) == ("devs", "auto", ())
    assert (blocks["After Saw"], blocks["After Oven"]) == ({"capacity": 20}, {})


SAVED_FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": CLEAN.replace("12.5", '"12,5"'),
    "spaces and empty rows": CLEAN.replace(",", " , ").replace("\n", "\n \n,,,\n"),
    "titles and a total": f"Line 3, week 12\nExported by,Planning\n\n{CLEAN.strip()}\nTotal,7,196,,,,",
    "capitals": HEADER.upper() + "\n" + BODY,
    "synonyms": "Operation,No. of machines,processing_time_sec,Coefficient of variation,Buffer size,MTTF [min],"
    f"Repair time in minutes\n{BODY}",
    "a row of units": f"Station,Machines,Cycle time,CV,Buffer,MTBF,MTTR\n,pcs,s,-,pcs,min,min\n{BODY}",
    "units in cells": CLEAN.replace(",120,", ",2 min,").replace(",45,5", ",0.75 h,0:05:00").replace("0.2", "20%"),
    "numbered steps": "\n".join(f"{n or 'Step'},{row}" for n, row in enumerate([HEADER, *ROWS])),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_table_as_people_save_it_gives_the_same_line(opened, form):
    assert replace(opened(SAVED_FORMS[form]), assumptions=()) == opened(CLEAN)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Säge", "cp1252"), ("Токарный станок", "cp1251"), ("のこぎり盤", "cp932")]
)
def test_a_code_page_is_guessed_aloud(opened, name, encoding):
    remarks = []
    line = opened(CLEAN.replace("Saw", name).encode(encoding), notify=remarks.append)
    assert line == opened(CLEAN.replace("Saw", name))
    assert encoding in remarks[0]


def test_a_code_page_can_be_given(opened):
    assert "Piła" in opened(CLEAN.replace("Saw", "Piła").encode("cp1250"), encoding="cp1250").sheet.by_name


def test_a_workbook_gives_the_same_line(opened, tmp_path):
    rows = [["Our line"], [], HEADER.split(","), ["Saw", 1, 12.5, 0.2, 20], ["Lathe", "2", "45", 0.5, 8]]
    rows += [["Oven", 3, datetime.time(0, 2), None, None, 45, 5], ["Packing", 1, "18,5", 0.3]]
    assert workbook(tmp_path, rows).sheet == opened(CLEAN).sheet


def test_a_formula_with_no_stored_value_is_not_taken_for_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match=r"row 2, column C.*never been calculated"):
        workbook(tmp_path, [["Station", "Cycle time (s)", "Buffer"], ["Saw", 5, "=VLOOKUP(A2,F:G,2)"], ["Lathe", 6]])


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (CLEAN.replace("12.5", "12,5"), "row 2.*decimal comma"),
        (CLEAN.replace("12.5", "about 12"), r"row 2, column C \(Cycle time \(s\)\).*not a number"),
        (CLEAN.replace("12.5", "#DIV/0!"), "row 2, column C"),
        (CLEAN.replace("12.5", ""), "row 2, column C.*empty"),
        (CLEAN.replace("MTBF (min)", "MTBF (m)"), 'column F.*Write "min"'),
        (CLEAN.replace("45,5", "45,"), "row 4, column F.*needs an MTTR"),
        (CLEAN.replace("Lathe,2", "Lathe,1.5"), "row 3, column B.*whole number"),
        (CLEAN.replace("Lathe", "Saw"), "row 3, column A.*also called.*--repeats add or --repeats separate"),
        (CLEAN.replace("CV", "Buffer"), "column E.*column D also gives.*--column buffer=D or --column buffer=E"),
        (CLEAN.replace("(s)", "").replace("(min)", "(h)"), "column C.*needs one too"),
        ("Station;Cycle time (s)\nOven;1.200", "row 2, column B.*could mean 1200 or 1.2"),
        ("Station\tCycle time (s)\nOven\t1,200", "row 2, column B.*could mean 1200 or 1.2"),
        ("Station,Colour\nSaw,red", 'needs a column headed "Cycle time"'),
        (HEADER, "no stations"),
        (b"PK\x03\x04 not really", "damaged"),
    ],
    ids=lambda value: "" if len(value) > 45 else None,
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cell(opened, content, complaint):
    with pytest.raises(InputError, match=complaint):
        opened(content)


def test_other_cells_settle_the_decimal_mark(opened):
    line = opened("Station;Cycle time (s)\nSaw;12,5\nOven;1.200")
    assert line.sheet.by_name["Oven"].values["te"] == 1200


def test_what_is_left_out_stays_with_the_diagram(opened):
    assert [entry["text"] for entry in opened("Station,Cycle time (s),Colour,Buffer\nSaw,5,red,4").assumptions] == [
        'The column "Colour" is not used.',
        "The buffer after Saw is left out, as parts leave the line there.",
    ]


def test_any_bytes_give_a_line_or_a_clear_error(opened):
    draw, outcomes = random.Random(1), set()
    junk = [bytes([byte]) for byte in b',;\t"\n\r\x00\xff\xe4:.-%e90 '] + [b"1e999", b"sep=", b" h", b"(m)"]
    for _ in range(500):
        data = draw.choice([CLEAN, EUROPEAN]).encode()
        for _ in range(draw.randint(1, 4)):
            cut = draw.randrange(len(data))
            data = data[:cut] + draw.choice(junk) + data[cut + draw.randint(0, 2) :]
        try:
            outcomes.add("runs" if check(opened(data)).netlist else "has errors")
        except InputError:
            outcomes.add("refused")
    assert outcomes >= {"runs", "refused"}
