"""Pages as poppler reads them back."""

import re
import shutil
import subprocess

import pytest

from gui.common.pdf.document import pdf_bytes
from solver.export.headline import Tile
from solver.export.pictures.svg import picture, text
from solver.export.report.parts import Heading, Paragraph, Picture, Report, Rows, Tiles

pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")


def pages(*parts):
    """Return each page's text, and its width and height. No word may come within 15 mm of a side."""
    data = pdf_bytes(Report("Title", "Byline", parts, ""))
    plain, boxed = (
        subprocess.run(["pdftotext", how, "-", "-"], input=data, capture_output=True, check=True).stdout.decode()
        for how in ("-layout", "-bbox")
    )
    found = []
    for words, page in zip(plain.split("\f"), boxed.split("<page ")[1:], strict=False):
        width, height = map(float, re.match(r'width="(.*?)" height="(.*?)"', page).groups())
        assert all(42 < float(x) < width - 42 for x in re.findall(r'xM..="(.*?)"', page))
        found.append((words, width, height))
    return found


def test_markup_stays_text_everywhere(qapp):
    odd = "<b>R&D</b>"
    parts = Heading(odd), Paragraph(odd, "warning"), Tiles([Tile(odd, odd)]), Rows([[odd, odd], [odd, odd]])
    ((words, _, _),) = pages(*parts, Picture(picture(200, 20, [text(100, 14, odd)]), odd))
    assert words.count(odd) == 10


def test_a_long_and_wide_table_loses_no_cell_and_repeats_its_headings(qapp):
    rows = [["Name", *(f"Column{at}" for at in range(12))]]
    rows += [[f"Row{row}", *(f"r{row}c{at}_12,345" for at in range(12))] for row in range(70)]
    found = [words for words, _, _ in pages(Rows(rows))]
    assert all("Name" in words for words in found)
    assert sorted(re.findall(r"r\d+c\S+", " ".join(found))) == sorted(cell for row in rows[1:] for cell in row[1:])


def test_a_paragraph_goes_on_over_pages_and_a_heading_stays_with_its_picture(qapp):
    long = Paragraph(" ".join(f"word{number}" for number in range(1500)) + " " + "x" * 300, "finding")
    found = [words for words, _, _ in pages(long, Heading("Tall"), Picture(picture(600, 2000, []), "Caption"))]
    assert re.findall(r"word(\d+)", " ".join(found)) == list(map(str, range(1500)))
    assert "Tall" in found[-1] and "Caption" in found[-1]


def test_a_wide_diagram_gets_a_page_in_landscape(qapp):
    found = pages(Heading("Wide"), Picture(picture(1500, 200, [text(1450, 100, "End")])), Paragraph("After"))
    assert [width > height for _, width, height in found] == [False, True, False]
    assert "Wide" in found[1][0] and "End" in found[1][0]
