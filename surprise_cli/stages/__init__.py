"""The Python API: one function for each command, from a `pyarrow.Table` to another.

Keywords are the command's options. Bad data raises `DataError` and bad settings `SettingError`,
both from `surprise_cli.errors`.
"""

from surprise_cli.stages.build_tree import build_tree
from surprise_cli.stages.coreset import coreset
from surprise_cli.stages.density import density
from surprise_cli.stages.detect import detect
from surprise_cli.stages.discords import discords
from surprise_cli.stages.discretize import discretize
from surprise_cli.stages.evaluate import evaluate
from surprise_cli.stages.hilbert import hilbert
from surprise_cli.stages.outliers import outliers
from surprise_cli.stages.resample import resample
from surprise_cli.stages.rra import rra
from surprise_cli.stages.rules import rules
from surprise_cli.stages.sequitur import sequitur
from surprise_cli.stages.tarzan import tarzan
from surprise_cli.stages.templates import templates
from surprise_cli.stages.watch import Watcher, watch
from surprise_cli.stages.words import words

__all__ = [
    "Watcher",
    "build_tree",
    "coreset",
    "density",
    "detect",
    "discords",
    "discretize",
    "evaluate",
    "hilbert",
    "outliers",
    "resample",
    "rra",
    "rules",
    "sequitur",
    "tarzan",
    "templates",
    "watch",
    "words",
]
