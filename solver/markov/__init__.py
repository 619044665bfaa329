"""The Markov engine: exact probabilities from a network of levels.

Private to Wipscope: only the names in ``solver.__all__`` are kept stable between releases.
"""

__all__: list[str] = []
