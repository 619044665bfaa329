"""The colours of pictures on white paper."""

INK, FAINT, GRID = "#1c2430", "#5b6675", "#e3e7ec"

STATE_COLOURS = {
    "busy": "#009e73", "setup": "#7e62d9", "starved": "#56b4e9", "unstaffed": "#cc79a7", "blocked": "#e69f00",
    "down": "#d55e00", "off": "#8c939d",
}  # fmt: skip
"""Of a machine's states. The window uses them too, in both of its themes."""
