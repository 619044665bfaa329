"""A report as one HTML page that needs no other file."""

from collections.abc import Sequence
from html import escape

from solver.export.headline import Tile
from solver.export.pictures.colours import FAINT, GRID, INK
from solver.export.report.parts import TINTS, Heading, Paragraph, Part, Picture, Report, Rows, Tiles, unbroken
from solver.export.tables import printable

_STYLE = f"""
body {{ font: 15px/1.5 system-ui, sans-serif; color: {INK}; background: #fff; max-width: 860px; margin: 2em auto;
  padding: 0 1em; print-color-adjust: exact; overflow-wrap: break-word }}
h1 {{ margin-bottom: 0; line-height: 1.2 }} h1 + p {{ margin-top: .3em }}
h2 {{ margin-top: 1.8em; border-bottom: 1px solid {GRID} }} h3 {{ margin-bottom: .4em; font-size: 1em }}
h2, h3 {{ break-after: avoid }} p {{ white-space: pre-line }} .faint, figcaption, small {{ color: {FAINT} }}
.item {{ display: list-item; margin: .3em 0 .3em 1.2em }}
.tiles {{ display: flex; flex-wrap: wrap; gap: .8em 2.2em; margin: 1.2em 0 }}
.tiles > div > * {{ display: block }} strong {{ font-size: 1.3em }}
figure {{ margin: .5em 0 1em; break-inside: avoid }} figcaption {{ font-size: 13px }}
svg {{ max-width: 100%; height: auto }} .wide, pre {{ overflow-x: auto }} pre {{ font-size: 12px }}
table {{ border-collapse: collapse; margin: .8em 0; font-size: 14px; font-variant-numeric: tabular-nums }}
th, td {{ padding: .25em .7em; text-align: right; border-bottom: 1px solid {GRID} }} td {{ white-space: pre }}
th {{ vertical-align: bottom; border-color: {FAINT} }} td {{ vertical-align: top }}
tr > :first-child, .words th, .words td {{ text-align: left; white-space: pre-wrap }}
""" + "".join(
    f".{tone} {{ background: {tint}; border-left: 4px solid {stripe}; padding: .6em 1em }}\n"
    for tone, (tint, stripe) in TINTS.items()
)


def web_page(report: Report) -> str:
    title, summary = escape(report.title), "The diagram's file: save it as .line to run it again"
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>",
        *map(_element, [Paragraph(report.byline, "faint"), *report.parts]),
        f"<details><summary>{summary}</summary><pre>{escape(report.file, quote=False)}</pre></details>",
        "</body>\n</html>\n",
    ]
    return printable("\n".join(lines))


def _element(part: Part) -> str:
    match part:
        case Heading(text, minor):
            return _tagged("h3" if minor else "h2", text)
        case Paragraph(text, tone):
            return f'<p class="{tone}">{escape(unbroken(text))}</p>'
        case Tiles(tiles):
            return f'<div class="tiles">{"".join(map(_tile, tiles))}</div>'
        case Picture(svg, caption):
            return f"<figure>{svg}{caption and _tagged('figcaption', caption)}</figure>"
        case Rows(rows, words):
            lines = [_row("th", rows[0]), *(_row("td", row) for row in rows[1:])]
            return f'<div class="wide{" words" * words}"><table>\n{"".join(lines)}</table></div>'


def _tile(tile: Tile) -> str:
    return f"<div>{''.join(map(_tagged, ('small', 'strong', 'small'), tile))}</div>"


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(_tagged(tag, cell) for cell in cells)}</tr>\n"


def _tagged(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>"
