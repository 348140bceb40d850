"""How large a study may be. Each limit is far above real use, and is checked before any work is done."""

MAX_TOML_BYTES = 5_000_000
MAX_NAMES = 10_000
MAX_VARIABLES = 1_000
MAX_GRID_VALUES = 1_000_000_000
MAX_INPUT_DEPTH = 30
MAX_MEMBERS = 10_000
MAX_WRITTEN_OUT = 200_000
"""Terms that the `for`s of one formula stand for."""
MAX_UNCERTAIN = 1_000
MAX_UNCERTAIN_VALUES = 100_000
MAX_DESIGNS = 100
MAX_LABEL = 200
MAX_NOTES = 100_000
