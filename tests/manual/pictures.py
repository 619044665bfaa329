"""Makes every picture of the manual from the real window: ``python -m tests.manual.pictures [NAME ...]``.

Each scene is a function, named as its picture. It needs no screen. Look at the pictures before you commit them.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QPoint, QPointF, QSize
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QScrollArea

from gui.application import Windows, prepare
from gui.canvas.painting.icons import block_icon
from gui.common.style import apply_theme
from gui.common.theme import LIGHT
from gui.forms.form import Fold
from gui.graph_editor.dialog import open_graph_editor
from gui.importing.stations import StationsPreview
from gui.running.controller import State
from gui.shell.cluster_dialog import ClusterDialog
from palette.catalog import BLOCK_TYPES
from solver.diagram.drawing.layout import laid_out
from solver.diagram.targets import set_value
from tests.manual.rule_examples import RULE_EXAMPLES

DOCS = Path(__file__).parents[2] / "docs"
PICTURES = DOCS / "pictures"
WIDTH = 920  # The manual's window shows this much without scaling it.
SCENES = {}


class Stage:
    """A window of its own for one scene."""

    def __init__(self, window):
        self.window, self.space, self.document = window, window.workspace, window.document
        window.session.may_discard = lambda: True
        window.showNormal()

    def open(self, example, values=None, **run):
        self.window.session.open(Path(example))
        diagram = self.document.diagram.with_run(**run)
        for target, value in (values or {}).items():
            diagram = set_value(diagram, target, value)
        self.window.session.adopt(diagram, diagram.title)

    def arrange(self, canvas, panels, tab="Scope", palette=False, inspector=False, width=WIDTH):
        """Give the canvas and the panels these heights, and return the panel on show."""
        self.space.palette_list.setVisible(palette)
        self.space.inspector.parentWidget().setVisible(inspector)
        self.space.editor.setVisible(canvas > 0)
        self.space.tabs.setVisible(panels > 0)
        pause()
        self.window.setFixedSize(width, canvas + panels + self.window.height() - self.space.height())
        panel = self.space.show_panel(tab)
        pause()
        self.space.editor.parentWidget().setSizes([canvas, panels])
        pause()
        self.space.editor.view.fit()
        return panel

    def run(self):
        self.window.runs.solve()
        playback = self.window.playback
        wait(lambda: self.window.runs.state is State.IDLE and playback.result is not None and not playback.pending)

    def study(self, panel):
        panel.run_button.click()
        wait(lambda: panel.answer is not None)

    def inspect(self, block, fold):
        """Select a block, and bring a section of its form to the top."""
        self.space.sliders.hide()
        self.document.reveal((block,))
        pause()
        self.space.editor.view.fit()
        section = next(part for part in self.space.inspector.findChildren(Fold) if part.heading.text() == fold)
        area = section.heading
        while not isinstance(area, QScrollArea):
            area = area.parentWidget()
        area.verticalScrollBar().setValue(section.heading.mapTo(area.widget(), QPoint()).y() - 8)


def wait(is_done, seconds=300):
    end = time.monotonic() + seconds
    while not is_done():
        if time.monotonic() > end:
            raise TimeoutError("The window did not get there.")
        QApplication.processEvents()
        time.sleep(0.01)


def pause(seconds=0.15):
    end = time.monotonic() + seconds
    wait(lambda: time.monotonic() > end)


def as_image(pixmap):
    image = pixmap.toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    drawn = Image.frombytes("RGBA", image.size().toTuple(), bytes(image.constBits()))
    return Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn).convert("RGB")


def in_few_colours(image):
    return image.quantize(192, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)


def save(pixmap, name):
    path = PICTURES / f"{name}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    in_few_colours(as_image(pixmap)).save(path, optimize=True)


def scene(function):
    """A scene returns the widget to take a picture of, or None if it has saved its own."""
    SCENES[function.__name__.replace("_", "-")] = function
    return function


@scene
def blocks(stage):
    for kind in BLOCK_TYPES.values():
        save(block_icon(kind).pixmap(QSize(80, 90)), f"blocks/{kind.key}")


@scene
def shop(stage):
    stage.open("test-and-repair", engine="devs", until=600, replications=1)
    stage.arrange(470, 260, "Gantt", palette=True, width=1240)
    stage.run()
    pause(0.5)
    frames = []
    for minute in range(330, 430, 2):
        stage.window.playback.move_cursor(minute)
        pause(0.05)
        frames.append(as_image(stage.window.grab()))
    colours = in_few_colours(frames[-1])
    first, *rest = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    first.save(PICTURES / "shop.gif", save_all=True, append_images=rest, duration=150, loop=0, optimize=True)


@scene
def tutorial_drawn(stage):
    stage.open("three-stations", {"Feed.rate": 8}, engine="auto", until=1000)
    stage.arrange(260, 0, palette=True)
    return stage.space


@scene
def tutorial_bottleneck(stage):
    stage.open("three-stations", {"Feed.rate": 8, "M2.te": 1.4}, engine="auto", until=100)
    stage.arrange(210, 330)
    stage.run()
    return stage.space


@scene
def tutorial_chance(stage):
    faster = {"Feed.rate": 8, "M2.te": {"dist": "gamma", "mean": 1.4 / 1.1, "cv": 0.5}}
    stage.open("three-stations", faster, engine="auto", until=100, replications="auto")
    stage.arrange(0, 448, "Results")
    stage.run()
    return stage.space


@scene
def several_products(stage):
    stage.open("test-and-repair")
    stage.arrange(420, 290, "Products")
    stage.document.pick_product(None)
    return stage.space


@scene
def shared_operators(stage):
    stage.open("one-fitter", engine="devs", until=100, warmup=0, replications=1)
    stage.arrange(320, 260, "Gantt")
    stage.run()
    return stage.space


@scene
def changeovers(stage):
    stage.open("changeovers", {"Queue.discipline": "least_setup"}, engine="devs")
    stage.arrange(310, 130, "Gantt", inspector=True)
    stage.run()
    stage.inspect("Press", "Set-up and loading")
    return stage.space


@scene
def batches(stage):
    stage.open("wafer-line")
    stage.arrange(500, 0, inspector=True)
    stage.inspect("Ovens", "Batches")
    return stage.space


@scene
def scrap_and_rework(stage):
    stage.open("test-and-repair", {"Plan 3.route.5.rework": {"to": 2, "share": 0.1}})
    stage.arrange(420, 270, "Products")
    stage.document.pick_product(2)
    stage.document.step_requested.emit(2, 4)
    return stage.space


@scene
def kanban_and_conwip(stage):
    stage.open("push-and-pull", warmup=20)
    stage.arrange(700, 0)
    stage.run()
    stage.space.editor.view.zoom_by(0.92, QPointF(WIDTH / 2, 0))  # The verdicts take three lines.
    return stage.space


@scene
def call_centre(stage):
    stage.open("call-centre")
    stage.arrange(290, 275, "Results")
    stage.run()
    return stage.space


@scene
def read_the_results(stage):
    stage.open("packaging-line", replications=20)
    stage.arrange(0, 465, "Results")
    stage.run()
    return stage.space


@scene
def find_a_bottleneck(stage):
    stage.open("booster-cable")
    panel = stage.arrange(300, 340, "Bottleneck", width=1200)
    stage.run()
    stage.study(panel)
    return stage.space


@scene
def compare_designs(stage):
    stage.open("changeovers")
    stage.study(stage.arrange(0, 300, "Scenarios", width=1100))
    return stage.space


@scene
def run_on_a_cluster(stage):
    dialog = ClusterDialog(stage.window)
    dialog.there.setChecked(True)
    dialog.show()
    return dialog


@scene
def size_a_buffer(stage):
    stage.open("buffer-sizing", steady=True)
    stage.study(stage.arrange(170, 340, "Buffer sizing"))
    return stage.space


@scene
def staff_a_rush_hour(stage):
    stage.open("rush-hour")
    stage.arrange(170, 340, "Distribution")
    stage.run()
    stage.window.playback.move_cursor(10)
    return stage.space


@scene
def use_your_data(stage):
    page = (DOCS / "how-to" / "use-your-data.md").read_text(encoding="utf-8")
    preview = StationsPreview(page.partition("```csv stations.csv\n")[2].partition("```")[0], stage.window)
    preview.resize(1160, 460)
    preview.show()
    return preview


@scene
def draw_a_devs_model(stage):
    stage.window.session.adopt(laid_out(RULE_EXAMPLES["batcher"]), "Batcher")
    editor = open_graph_editor(stage.document, ("Batcher",), stage.window)
    editor.resize(WIDTH, 520)
    return editor


def main(names):
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"WIPSCOPE_HOME": home, "QT_QPA_PLATFORM": "offscreen"}
        os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # What the offscreen platform cannot do.
        application = QApplication([])
        prepare(application)
        apply_theme(LIGHT)
        windows = Windows(application)
        try:
            for name in names or SCENES:
                window = windows.new()
                if widget := SCENES[name](Stage(window)):
                    pause(0.8)
                    save(widget.grab(), name)
                window.close()
                print(name, flush=True)
        finally:
            windows.warm_up.close()


if __name__ == "__main__":
    main(sys.argv[1:])
