"""``wipscope template``: a workbook to fill in with one's own stations or routes."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from solver.diagram.problems import InputError

PURPOSE = "write a workbook to fill in with your own stations or routes"


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="OUT.xlsx", help="the new workbook")
    parser.add_argument("--routes", action="store_true", help="a job shop: routings, work centres and demand")


def carry_out(options: Namespace) -> None:
    from solver.diagram.files.disk import write_bytes
    from solver.export.models.station_tables import LINE_TEMPLATE, SHOP_TEMPLATE
    from solver.export.tables import xlsx_bytes

    if options.file.suffix.lower() != ".xlsx" or options.file.exists():
        raise InputError("give the name of a new file that ends in .xlsx.")
    try:
        write_bytes(options.file, xlsx_bytes(SHOP_TEMPLATE if options.routes else LINE_TEMPLATE))
    except OSError as error:
        raise InputError(f"it cannot be written: {error.strerror}.") from None
