"""A workbook is read as it is shown, in each format, and one that Wipscope wrote reads back."""

import datetime
import zipfile

import pytest
import xlwt
from openpyxl import Workbook, load_workbook

from solver.diagram.files.examples import examples
from solver.diagram.files.opening import open_diagram
from solver.diagram.importing.sheets import xlsx
from solver.diagram.problems import InputError
from solver.diagram.targets import get_value, set_value
from solver.export import tables
from solver.export.models.station_tables import station_tables
from solver.netlist.compiler import check
from tests.commands import wipscope

ROWS = [
    ["Station", "Cycle time (min)", "Machines", "Uptime", "Old time (s)"],
    ["Cut", (datetime.time(1, 30), "h:mm"), 2, (0.75, "0%"), 7],
    ["Weld", (30, '0" s"'), None, (1, "0.0%"), 8],
    ["Old press", 500, 1, None, 9],
    ["Pack", (datetime.time(0, 0, 45), "mm:ss"), 1, None, 9],
]
SHOWN = {"Cut": {"te": 2, "k": 2}, "Weld": {"te": 0.5, "k": 2}, "Pack": {"te": 0.75, "k": 1}}


def machines(path):
    return {block.name: dict(block.values) for block in open_diagram(path).sheet.blocks if block.type == "transistor"}


def cells(rows):
    for row, line in enumerate(rows):
        for column, cell in enumerate(line):
            if cell is not None:
                yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def write_xlsx(path, rows=ROWS, dress=True):
    book = Workbook()
    for row, column, value, number_format in cells(rows):
        book.active.cell(row + 1, column + 1, value).number_format = number_format
    if dress:
        book.active.merge_cells("C2:C3")
        book.active.row_dimensions[4].hidden = book.active.column_dimensions["E"].hidden = True
    book.save(path)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Line")
    for row, column, value, number_format in cells(ROWS):
        last = 2 if (row, column) == (1, 2) else row
        sheet.write_merge(row, last, column, column, value, xlwt.easyxf(num_format_str=number_format))
    sheet.row(3).hidden = sheet.col(4).hidden = True
    book.save(path)


def write_ods(path):
    def cell(text, kind="string", value="", more=""):
        stored = f'office:{"time-" * (kind == "time")}value="{value}"' if value else ""
        return (
            f'<table:table-cell office:value-type="{kind}" {stored} {more}><text:p>{text}</text:p></table:table-cell>'
        )

    one, spans = cell(1, "float", 1), 'table:number-rows-spanned="2"'
    rows = [
        ("", map(cell, ROWS[0][:4])),
        (
            "",
            [
                cell("Cut"),
                cell("01:30", "time", "PT01H30M00S"),
                cell(2, "float", 2, spans),
                cell("75%", "percentage", 0.75),
            ],
        ),
        ("", [cell("Weld"), cell("30 s", "float", 30), "<table:covered-table-cell/>"]),
        ('table:visibility="collapse"', [cell("Old press"), cell(500, "float", 500), one]),
        ("", [cell("Pack"), cell("00:45", "time", "PT00H00M45S"), one]),
        ('table:number-rows-repeated="1048570"', ['<table:table-cell table:number-columns-repeated="16384"/>']),
    ]
    body = "".join(f"<table:table-row {more}>{''.join(line)}</table:table-row>" for more, line in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="Line">{body}</table:table>'
    sheet = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{sheet}</office:document-content>")


@pytest.mark.parametrize(("ending", "write"), [("xlsx", write_xlsx), ("xls", write_xls), ("ods", write_ods)])
def test_formats_merged_cells_and_hidden_rows_count_as_shown(tmp_path, ending, write):
    write(path := tmp_path / f"line.{ending}")
    assert machines(path) == SHOWN
    assert {"text": 'The row "Old press" is left out, as it is hidden.'} in open_diagram(path).assumptions


FORMULAS = [["Station", "Cycle time (s)", "UPH"], ["Cut", "=3600/C2", 180], ["Weld", "=B2*(1+50%)+SUM(C2:C3)/27", 90]]


def test_formulas_with_no_stored_value_are_worked_out_and_a_sum_is_no_station(tmp_path):
    write_xlsx(path := tmp_path / "line.xlsx", [*FORMULAS, ["Zyx", "=SUM(B2:B3)"]], dress=False)
    assert machines(path) == {"Cut": {"te": 20}, "Weld": {"te": 40}}


def test_a_stale_value_is_worked_out_afresh(tmp_path):
    write_xlsx(tmp_path / "fresh.xlsx", FORMULAS[:2], dress=False)
    with zipfile.ZipFile(tmp_path / "fresh.xlsx") as fresh, zipfile.ZipFile(tmp_path / "old.xlsx", "w") as old:
        for name in fresh.namelist():
            old.writestr(
                name,
                fresh.read(name)
                .replace(b"<v></v>", b"<v>99</v>")
                .replace(b"<v/>", b"<v>99</v>")
                .replace(b"<v />", b"<v>99</v>"),
            )
    assert machines(tmp_path / "old.xlsx") == {"Cut": {"te": 20}}
    assert "B2 held old values" in open_diagram(tmp_path / "old.xlsx").assumptions[0]["text"]


def test_a_workbook_past_the_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "huge.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"<c><v>1</v></c>" * 2_000_001)
    monkeypatch.setattr(xlsx, "load_workbook", lambda *_, **__: pytest.fail("it was parsed"))
    with pytest.raises(InputError, match="limit of 2,000,000 cells"):
        open_diagram(tmp_path / "huge.xlsx")


def test_a_table_too_large_for_a_worksheet_goes_on_in_others(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_MAX_ROWS", 3)
    monkeypatch.setattr(tables, "_MAX_COLUMNS", 3)
    tables.write_rows(tmp_path / "wide.xlsx", [["t", "a", "b", "=c"], *([t, t + 10, t + 20, t + 30] for t in range(3))])
    assert {sheet.title: list(sheet.values) for sheet in load_workbook(tmp_path / "wide.xlsx", data_only=True)} == {
        "Table": [("t", "a", "b"), (0, 10, 20), (1, 11, 21)],
        "Table (2)": [("t", "=c"), (0, 30), (1, 31)],
        "Table (3)": [("t", "a", "b"), (2, 12, 22)],
        "Table (4)": [("t", "=c"), (2, 32)],
    }


@pytest.mark.parametrize(("options", "stations"), [((), {"Saw", "Lathe", "Pack"}), (("--routes",), {"Lathe", "Mill"})])
def test_a_template_opens_as_it_stands(tmp_path, options, stations):
    assert wipscope("template", tmp_path / "own.xlsx", *options).status == 0
    assert machines(tmp_path / "own.xlsx").keys() == stations
    assert machines(tmp_path / "own.xlsx")["Lathe"]["k"] == 2
    assert check(open_diagram(tmp_path / "own.xlsx")).problems == ()
    assert wipscope("template", tmp_path / "own.xlsx").status == 2


def test_the_demand_comes_from_its_own_worksheet(tmp_path):
    wipscope("template", tmp_path / "own.xlsx", "--routes")
    assert get_value(open_diagram(tmp_path / "own.xlsx"), "Orders.mix") == pytest.approx(
        {"Gear": 5 / 60, "Shaft": 4 / 60}
    )


WITH_STATIONS = {each.name: each.diagram for each in examples() if check(each.diagram).netlist.stations}


def exported(tmp_path, name):
    (path := tmp_path / "out.xlsx").write_bytes(tables.xlsx_bytes(station_tables(WITH_STATIONS[name])))
    return path


@pytest.mark.parametrize("name", WITH_STATIONS)
def test_an_export_reads_back_as_the_same_diagram(tmp_path, name):
    assert open_diagram(exported(tmp_path, name)) == WITH_STATIONS[name]


def edited(path, **sheets):
    book = load_workbook(path)
    for title, changes in sheets.items():
        for place, value in changes.items():
            book[title.replace("_", " ")][place] = value
    book.save(path)
    return open_diagram(path)


def test_a_change_in_the_tables_reaches_the_drawing(tmp_path):
    line = edited(exported(tmp_path, "bottling"), Stations={"D3": 2, "F3": 9})
    assert line == set_value(set_value(WITH_STATIONS["bottling"], "Washer.k", 2), "Washer.failures.mttr.mean", 9)
    shop = edited(exported(tmp_path, "test-and-repair"), Routings={"D3": 25}, Work_centres={"B2": 3})
    assert shop.products[0]["route"][1]["te"] == {"dist": "lognormal", "mean": 25, "sd": 4.1}
    assert (get_value(shop, "Diagnose.k"), shop.products[0]["between"]) == (3, "Move")


def test_tables_with_a_new_station_are_read_alone_and_say_so(tmp_path):
    line = edited(exported(tmp_path, "mm1"), Stations={"A3": "Pack", "B3": 0.01})
    assert "Pack" in line.sheet.by_name
    assert "read alone" in line.assumptions[0]["text"]


def test_a_flag_settles_a_question_and_the_assumptions_reach_the_json(tmp_path):
    (tmp_path / "line.csv").write_text("Station,Manual time (s),Auto time (s)\nCut,5,20")
    (tmp_path / "times.csv").write_text("Time (s)\n10\nn/a\n10")
    assert "--column time=C" in wipscope("run", tmp_path / "line.csv").err
    options = ("--column", "time=auto", "--set", f"Cut.te=@{tmp_path / 'times.csv'}", "--json")
    notes = wipscope("run", tmp_path / "line.csv", *options).json()["notes"]
    assert 'The column "Manual time (s)" is not used.' in notes
    assert "Cut, from a table: 1 of the 3 rows have no time, and are passed over." in notes
