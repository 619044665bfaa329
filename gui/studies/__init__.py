"""The panels that ask questions of many runs. Each module of a study is named by its key in the file.

- ``panel``: what they share: a remembered question, a job and a verdict.
- ``frame``: how they are laid out.
- ``fields``: the fields of a question.
- ``rows``: those fields that are lists.
- ``views``: helpers for an answer's tables and charts.
- ``bottleneck``: what limits the line, and what would help.
- ``load_bars``: that panel's bars.
- ``tornado``: which inputs matter most.
- ``wip_curve``: what more WIP buys.
- ``scenarios``: how the designs that were kept compare.
- ``optimize``: which design is best.
- ``staffing``: how many people each period needs.
- ``compare``: whether the engines agree.
- ``replications``: how sure the figures are.
- ``sweep``: how figures depend on one or two values.
- ``sizing``: how large the buffers should be.
"""
