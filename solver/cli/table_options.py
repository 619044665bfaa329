"""The options that settle how a spreadsheet is read."""

from argparse import ArgumentParser, Namespace

from solver.diagram.importing.choices import MAIN, Choices


def declare_table_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("how to read a spreadsheet").add_argument
    add("--column", action="append", default=[], metavar="FIELD=COLUMN", help="such as time=C, or machines=none")
    add("--unit", action="append", default=[], metavar="FIELD=UNIT", help="such as time=s, or demand=/day")
    add("--worksheet", metavar="NAME", help="the worksheet to read")
    add("--headings", type=int, metavar="ROW", help="the row of the headings, or 0 for none")
    add("--keep-row", type=int, action="append", default=[], metavar="ROW", help="read a row that would be left out")
    add("--skip-row", type=int, action="append", default=[], metavar="ROW", help="leave a row out")
    add("--repeats", choices=("add", "separate"), help="whether rows of one name are tasks, or stations")
    add("--station", metavar="NAME", help="whose measured times to take from a file of several")
    add("--every", choices=("day", "week", "never"), help="when a schedule starts again")


def choices_of(options: Namespace) -> Choices:
    return Choices(
        worksheet=options.worksheet,
        headings=options.headings,
        columns=_by_field(options.column),
        units=_by_field(options.unit),
        keep_rows=frozenset(options.keep_row),
        skip_rows=frozenset(options.skip_row),
        repeats=options.repeats,
        station=options.station,
        every=options.every,
    )


def _by_field(texts: list[str]) -> dict[str, str]:
    pairs = (text.split("=", 1) if "=" in text else (MAIN, text) for text in texts)
    return {field.strip().casefold(): value.strip() for field, value in pairs}
