"""Limits on input, well above real use, so that a runaway file is refused quickly."""

MAX_FILE_BYTES = 32 * 2**20
MAX_BLOCKS = 20_000
MAX_WIRES = 100_000
MAX_NESTING = 50
MAX_NAME_LENGTH = 200
MAX_COORDINATE = 1e7
MAX_VALUE_NESTING = 20
MAX_TABLE_CELLS = 2_000_000
MAX_WORKBOOK_BYTES = 200 * 2**20  # Once unpacked.
