"""Limits on input, well above real use, so that a runaway file is refused quickly."""

MAX_FILE_BYTES = 32 * 2**20
MAX_BLOCKS = 20_000
MAX_WIRES = 100_000
MAX_NESTING = 50
MAX_NAME_LENGTH = 200
MAX_COORDINATE = 1e7
