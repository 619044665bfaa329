import csv
import math
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from PySide6.QtGui import QImage

from solver.diagram.files.line_file import load, save
from tests.building import block, diagram
from tests.commands import wipscope

FORMULA, MARKUP = "=1+1", "<b>"


@pytest.fixture
def export(tmp_path):
    """Exports one station fed at 8, whose WIP is 8 (1 - exp(-t)), with names that invite trouble."""
    blocks = [block("Feed", "source", rate=8), block(FORMULA, "capacitor"), block(MARKUP, "transistor", k=10, te=1)]
    line = diagram([*blocks, block("Out", "ground")], title="<script>alert(1)</script>", run={"until": 2, "seed": 77})
    save(line, tmp_path / "line.line")

    def write(name, *options):
        done = wipscope("export", tmp_path / "line.line", "--to", tmp_path / name, *options)
        assert done.status == 0, done.err
        return tmp_path / name

    return write


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def test_a_time_series_follows_the_closed_form(export):
    header, *rows = rows_of(export("series.csv"))
    level = header.index(f"'{FORMULA}.level")
    assert (float(rows[0][0]), float(rows[-1][0])) == (0, 2)
    assert [float(row[level]) for row in rows] == pytest.approx(
        [8 - 8 * math.exp(-float(row[0])) for row in rows], abs=1e-5
    )


def test_a_summary_has_a_row_for_each_figure(export):
    values = {tuple(row[:2]): row[2] for row in rows_of(export("summary.csv", "--summary"))}
    assert float(values["Feed", "total"]) == pytest.approx(16)
    assert not any(name.startswith("=") for name, _ in values)


def test_a_workbook_keeps_names_as_text_and_figures_as_numbers(export):
    book = load_workbook(export("book.xlsx"))
    assert book.sheetnames == ["Summary", "Time series", "Run"]
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} <= {"s", "n", "inlineStr"}
    values = {(row[0], row[1]): row[2] for row in book["Summary"].iter_rows(values_only=True)}
    assert values[FORMULA, "level"] == pytest.approx(8 - 8 * math.exp(-2))


def test_a_report_stands_alone_and_shows_names_as_text(export):
    class Page(HTMLParser):
        def __init__(self):
            super().__init__()
            self.tags, self.attributes, self.texts = [], set(), []

        def handle_starttag(self, tag, attributes):
            self.tags.append(tag)
            self.attributes.update(name for name, _ in attributes)

        def handle_data(self, data):
            self.texts.append(data)

    page = Page()
    page.feed(export("report.html").read_text(encoding="utf-8"))
    assert page.tags.count("svg") == 4  # The diagram, the machine's time, the level and the throughput.
    assert not {"b", "script", "link", "img"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert {FORMULA, MARKUP, "6.917"} <= set(page.texts)
    assert any("seed 77" in text for text in page.texts)


@pytest.mark.parametrize("options", [(), ("--plot", FORMULA, f"{MARKUP}.busy")])
def test_pictures(export, options, qapp):
    drawing = ElementTree.parse(export("picture.svg", *options)).getroot()
    assert {FORMULA, MARKUP} <= set(drawing.itertext())
    image = QImage(str(export("picture.png", *options)))
    assert image.width() == pytest.approx(2 * float(drawing.get("width")), abs=2)
    assert len({image.pixel(x, image.height() // 3) for x in range(image.width())}) > 2


def test_a_diagram_is_exported_with_its_options_and_a_layout(export):
    line = load(export("copy.line", "--set", f"{FORMULA}.capacity=12", "--until", "1h"))
    assert (line.sheet.by_name[FORMULA].values, line.run["until"]) == ({"capacity": 12}, 60)
    assert all(item.at is not None for item in line.sheet.blocks)
