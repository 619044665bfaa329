import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QTextDocument

from gui.manual.pages import anchor_of, manual_folder, parse_page, read_pages
from gui.manual.search import search
from gui.manual.window import ManualWindow
from palette.catalog import BLOCK_TYPES

ROOT = Path(__file__).parents[3]


@pytest.fixture
def manual(qtbot):
    window = ManualWindow()
    qtbot.addWidget(window)
    window.open_page("tutorial.md")
    return window


@pytest.fixture(scope="module")
def pages():
    return read_pages(manual_folder())


def top_line(manual):
    return manual.page.cursorForPosition(QPoint(40, 12)).block().text()


def click_link(qtbot, page, text):
    cursor = page.document().find(text)
    cursor.setPosition(cursor.selectionStart() + 2)
    page.setTextCursor(cursor)
    page.ensureCursorVisible()
    qtbot.mouseClick(page.viewport(), Qt.MouseButton.LeftButton, pos=page.cursorRect(cursor).center())


def test_the_contents_list_every_page(manual):
    listed = {manual.topics.item(row).data(Qt.ItemDataRole.UserRole) for row in range(manual.topics.count())}
    assert listed - {None} == {path.relative_to(ROOT / "docs").as_posix() for path in (ROOT / "docs").rglob("*.md")}


def test_a_link_goes_to_its_heading_in_another_folder_and_back_returns(qtbot, manual):
    manual.open_page("how-to/use-your-data.md")
    click_link(qtbot, manual.page, "formula, kept as typed")
    assert (manual.page.page_name, top_line(manual)) == ("reference/file.md", "Formulas")
    assert manual.topics.currentItem().text() == "The file"
    manual.back.click()
    assert manual.page.toPlainText().startswith("Use your own data")


def test_a_link_to_the_web_opens_outside(qtbot, manual, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    manual.open_page("how-to/run-on-a-cluster.md")
    click_link(qtbot, manual.page, "Dask cluster")
    assert [url.scheme() for url in opened] == ["https"]
    assert manual.page.page_name == "how-to/run-on-a-cluster.md"


def test_a_pages_pictures_are_found(manual):
    manual.open_page("reference/blocks.md")
    picture = manual.page.document().resource(
        QTextDocument.ResourceType.ImageResource.value, QUrl("../pictures/blocks/source.png")
    )
    assert picture.width() > 40


def test_every_block_has_its_heading(pages):
    blocks = next(page for page in pages if page.name == "reference/blocks.md")
    assert {anchor_of(kind.label) for kind in BLOCK_TYPES.values()} <= {section.anchor for section in blocks.sections}


@pytest.mark.parametrize(
    ("query", "page"),
    [
        ("kanban", "how-to/kanban-and-conwip.md"),
        ("SETUP times", "how-to/changeovers.md"),
        ("how do I share operators", "how-to/shared-operators.md"),
        ("batches", "how-to/batches.md"),
        ("reneging", "reference/shop.md"),
        ("breakdowns", "reference/shop.md"),
        ("M/M/1", "reference/rules.md"),
    ],
)
def test_the_fields_words_find_their_page(pages, query, page):
    assert page in [hit.page.name for hit in search(pages, query)[:5]]


def test_enter_opens_the_first_hit_with_its_words_marked(qtbot, manual):
    qtbot.keyClicks(manual.query, "conwip\r")
    assert manual.page.page_name == "how-to/kanban-and-conwip.md"
    assert {mark.cursor.selectedText().lower() for mark in manual.page.extraSelections()} == {"conwip"}


@pytest.mark.parametrize("query", ["zzzz", "(*[\\", "<b>"])
def test_an_odd_query_is_only_text(qtbot, manual, query):
    manual.query.setText(f"{query} qqqq")
    qtbot.keyClick(manual.query, Qt.Key.Key_Return)
    assert manual.topics.item(0).text() == "No section has all these words."
    assert manual.isVisible() and manual.page.page_name == "tutorial.md"


def test_comments_do_not_show_and_like_headings_get_their_own_anchors():
    page = parse_page("a.md", "# A\n\n3<!--1 system.wip--> parts\n\n## Use `--set`\n\n## Use `--set`\n")
    assert [(section.anchor, section.text) for section in page.sections] == [
        ("a", "3 parts"),
        ("use---set", ""),
        ("use---set-1", ""),
    ]


def test_the_pages_are_found_where_a_wheel_puts_them(tmp_path):
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    shutil.copytree(ROOT / "gui" / "manual", tmp_path / "gui" / "manual")
    (tmp_path / "gui" / "__init__.py").touch()
    (installed := tmp_path / wheel["force-include"]["docs"]).mkdir()
    code = "from gui.manual.pages import manual_folder; print(manual_folder())"
    found = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert Path(found.stdout.strip()) == installed.resolve()
