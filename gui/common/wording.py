"""Problems and notes in the words of the forms."""

from solver.export.wording import CAUTIONS, note_text, plain_words, problem_text

__all__ = ["CAUTIONS", "note_text", "plain_words", "problem_text"]
