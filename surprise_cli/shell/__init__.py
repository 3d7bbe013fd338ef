"""What commands share: their options, their run over files and series, and the terminal.

Nothing here loads NumPy or Arrow before a command runs, so that `--help` answers at once.
"""

from surprise_cli import stages
from surprise_cli.shell import options
from surprise_cli.shell.help import Command
from surprise_cli.shell.job import Job
from surprise_cli.tables.kinds import Kind

__all__ = ["Command", "Job", "Kind", "options", "stages"]
