"""The Python API: one function for each command, from a `pyarrow.Table` to another.

Keywords are the command's options. Bad data raises `DataError` and bad settings `SettingError`,
both from `surprise_cli.errors`.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surprise_cli.stages.build_tree import build_tree
    from surprise_cli.stages.coreset import coreset
    from surprise_cli.stages.density import density
    from surprise_cli.stages.detect import detect
    from surprise_cli.stages.discords import discords
    from surprise_cli.stages.discretize import discretize
    from surprise_cli.stages.evaluate import evaluate
    from surprise_cli.stages.hilbert import hilbert
    from surprise_cli.stages.outliers import outliers
    from surprise_cli.stages.prune import prune
    from surprise_cli.stages.repair import repair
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
    "prune",
    "repair",
    "resample",
    "rra",
    "rules",
    "sequitur",
    "tarzan",
    "templates",
    "watch",
    "words",
]


class _Stages(ModuleType):
    """Loads each stage on first use, so that a command does not wait for all the others."""

    def __getattr__(self, name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = import_module(f"{__name__}.{'watch' if name == 'Watcher' else name}")
        return vars(self).setdefault(name, getattr(home, name))

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing a stage's module would put that in the place of the function of the same name.
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *__all__})


sys.modules[__name__].__class__ = _Stages
