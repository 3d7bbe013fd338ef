"""The sizes past which input is refused. docs/limits.md gives them to users."""

SAMPLES = 500_000_000
"""Rows in one input. Kernels count in 32 bits, and Sequitur takes two nodes a token."""
BYTES = 8 << 30
"""One input, after decompression."""
EXPANSION = 100
"""How many times larger than its file an input may be, once it is past `SMALL`."""
SMALL = 256 << 20
PACKING_WINDOW = 2 << 30
"""The bytes that xz or zstd may look back. It is the most that either program offers."""
PARTS = 100_000
"""The files in a folder of Parquet parts."""
FOLDER_DEPTH = 16
COLUMNS = 20_000
FIELD = 1 << 20
"""Bytes in one cell or token."""
LINE = 1 << 20
"""Bytes in one line of a stream."""
EXPORT = 1 << 30
"""Bytes of another program's export, which is parsed into Python objects."""
WORKBOOK_CELLS = 50_000_000
HILBERT_ORDER = 26
"""Beyond it, a cell's number would not be exact as a value."""
WINDOW = 1_000_000
PAA = 256
KTH = 100
JOINT_STEPS = 2_000_000_000_000
"""Of `discords --jointly`, where a step is a pair of windows in one column."""
HOURS = 2
"""Of the work that the options of `discords`, `rra` or `evaluate` ask for, as estimated."""
LONG_WORD = 200
"""Tokens of a word that is spelled out however many such words there are."""
SPELLED = 500_000_000
"""Bytes of the longer words of one series."""
CHART_WIDTH, CHART_HEIGHT = 2000, 200
"""Of a chart in characters."""
MAGNITUDE = 1e150
"""The largest value whose squares can be summed."""

# coreset
PATTERN_LENGTH = 64
MISMATCHES = 7
ORDER = 24
PATTERN_SYMBOLS = 2000
TRANSITIONS = 20_000_000
"""The states of the background, times its symbols."""
STEPS = 50_000_000_000
"""Of a search with mismatches."""
OCCURRENCES = 15_000_000
"""Of all significant words together, where a word itself counts for 16."""
JOINT_COLUMNS = 2_000
"""The columns of a wide series. Their relations take time and memory by the square."""
SHOWN_TEMPLATE = 1000
"""Characters of a template that a word shows."""

# templates
LOG_LINE = 1 << 16
"""Bytes of a log's line that are looked at."""
MESSAGE = 1000
"""Characters of a masked line that can be part of its template."""
SHAPES = 500_000
"""Lines that still differ once their numbers, ids and paths are masked."""
ROWS_PER_LINE = 100
"""On average, where `--key` gives a line to several series. A million rows are always allowed."""

# outliers
FLEET_CELLS = 50_000_000
"""The series of numbers, times the points in time at which they are compared."""

# resample
RESAMPLED = 50_000_000
"""The rows of the result, times its columns of values."""
STEP_YEARS = 100

# watch
WATCHED = 20_000
"""The columns of values that have a model, over all series."""
REMEMBERED = 100_000
"""The series whose last time and count of rows are kept, with a model or without."""
NAME = 200
"""Characters in the name of a series. A longer one is cut, and ends in a hash of the whole."""
TIME_TEXT = 48
"""Bytes of a time that are kept for `start_time`."""
WORD = 500
"""Characters of a symbol or template that are kept for `word`."""
