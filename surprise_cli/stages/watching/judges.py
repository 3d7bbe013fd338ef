"""Which judge a stream gets."""

from typing import TypeAlias

from surprise_cli.stages.watching.numbers import NumberJudge
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.stages.watching.tokens.judge import TokenJudge
from surprise_cli.tables.stream import Complaints, Form

AnyJudge: TypeAlias = NumberJudge | TokenJudge


def judge_of(settings: Settings, form: Form, complaints: Complaints) -> AnyJudge:
    return (TokenJudge if form.has_tokens else NumberJudge)(settings, form, complaints)
