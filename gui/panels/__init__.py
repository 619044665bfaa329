"""The panels under the canvas, each made from the document and the playback.

- ``results``: the figures of the last run.
- ``problems``: what the compiler finds wrong.
- ``equations``: the governing equations, and each station's load.
- ``level_network``: the Markov chain as levels and rates.
- ``level_network_view``: its drawing.
- ``distribution``: the probability of each level of a store.
- ``distribution_data``: its histograms.
- ``couplings``: the DEVS models and their couplings.
- ``event_log``: the events of a devs run.
"""
