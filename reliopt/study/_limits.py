"""How large a study may be. Each limit is far above real use, and is checked before any work is done."""

MAX_TOML_BYTES = 5_000_000
MAX_NAMES = 10_000
MAX_VARIABLES = 1_000
MAX_GRID_VALUES = 1_000_000_000
MAX_INPUT_DEPTH = 30
