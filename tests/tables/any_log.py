"""What both the property test and the fuzzer do with arbitrary bytes as a log."""

import io
import warnings

import numpy as np

from surprise_cli import stages, tables
from surprise_cli.errors import SurpriseError
from surprise_cli.escapes import harmless
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.cells import times
from surprise_cli.tables.kinds import series, tokens
from surprise_cli.tables.output import writing

SAMPLES = [
    b"2024-01-02 03:04:05,678 ERROR [main] a.b.C: id-7 failed\njava.io.IOException: x\n\tat a.B.c(B.java:1)\n",
    b"Dec 31 23:59:59 web sshd[1]: Invalid user bob from 10.0.0.1\nJan  1 00:00:00 web kernel: up\n",
    b'<34>1 2003-10-11T22:14:15.003Z host su - ID47 [a b="c"] it failed\n',
    b'::1 - - [10/Oct/2000:13:55:36 -0700] "GET /a?b=1 HTTP/1.0" 200 23 "-" "curl/8"\n',
    b'{"ts":1704164645.5,"level":30,"msg":"a \\"b\\" \\u00e9\\n","err":{"status":500}}\n',
    b'time=2024-01-02T03:04:05+01:00 level=warn msg="id-1 slow" n=3\n',
    b"01/02/24 1:02:03 PM|a|b|caf\xe9 \x1b[31m=1\n[ 12.345678] usb\n12:00:00 x\n",
    b"__CURSOR=s\n__REALTIME_TIMESTAMP=1704164649000001\nMESSAGE=id-2\n\n",
]


def use(path):
    """It is refused with a message, or gives sound tokens, times that parse, and harmless text."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SurpriseWarning)
        for key in (None, r"id-\d"):
            try:
                table = stages.templates(tables.read_log(path), key=key)
            except SurpriseError:
                continue
            table.validate(full=True)
            for one in series.split(table):
                assert not tokens.read_tokens(one).after_gap.any()
            if "time" in table.column_names:
                assert not np.isnan(times.dated_seconds(table["time"], "day-first")).any()
            for template in filter(None, table["template"].to_pylist()):
                assert template == harmless(template)
                assert template[0] not in "=+-@"
            again = stages.templates(tables.read_log(path), key=key, like=table)
            assert again["symbol"].to_pylist() == table["symbol"].to_pylist()
            writing.pour([table], io.BytesIO(), "csv")
