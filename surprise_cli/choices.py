"""The words that options can take. The command line and the stages both check against these.

This module imports nothing heavy, so that `--help` can list the choices at once.
"""

from typing import Literal

# --tokens, --dates, --decimal and --fill
Unit = Literal["lines", "words", "chars"]
DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal[".", ","]
Fill = Literal["linear"]

# --to. Only a stream format can be written row by row.
StreamFormat = Literal["csv", "jsonl"]
Format = Literal[StreamFormat, "parquet", "excel", "xlsx"]

# --direction of detect and watch
Direction = Literal["up", "down", "both"]

# --method and --reduce of discretize. With "feature", --tune picks the method.
Method = Literal["sax", "segments", "slope", "mean", "wavelet", "fourier"]
MethodToTune = Literal[Method, "feature"]
Reduction = Literal["none", "exact", "mindist"]

# --neighbors of rra
Neighbors = Literal["all", "rules"]

# --score of tarzan
WordScore = Literal["z", "difference", "log-ratio"]

# --how and --partial of resample
How = Literal["mean", "sum", "count", "last", "min", "max", "rate"]
Partial = Literal["keep", "drop"]
