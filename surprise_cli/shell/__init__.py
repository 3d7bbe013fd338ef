"""What commands share: their options, their run over files and series, and the terminal.

Nothing here loads NumPy or Arrow before a command runs, so that `--help` answers at once.
"""

import importlib.util
import sys
from types import ModuleType
from typing import TYPE_CHECKING

from surprise_cli.shell import options
from surprise_cli.shell.help import Command
from surprise_cli.shell.job import Job
from surprise_cli.tables.kinds import Kind

__all__ = ["Command", "Job", "Kind", "options", "stages"]


def _on_first_use(name: str) -> ModuleType:
    if name not in sys.modules:
        spec = importlib.util.find_spec(name)
        assert spec and spec.loader
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
        package, _, module = name.rpartition(".")
        setattr(sys.modules[package], module, sys.modules[name])
    return sys.modules[name]


if TYPE_CHECKING:
    from surprise_cli import stages
else:
    stages = _on_first_use("surprise_cli.stages")
