"""The tables of `detect`: its findings and its scores, in the rows of the input."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.detect.detection import Detection, Explained
from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.algorithms.joint.detection import JointDetection
from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import BAND, results, wide
from surprise_cli.tables.kinds.samples import Samples


@dataclass(frozen=True)
class Output:
    series: pa.Table
    samples: Samples
    offset: int
    """How many samples of a separate reference come before the series."""
    names: list[str]
    """The columns of a wide series."""

    def scores(self, detection: Detection | JointDetection, values: FloatArray | None) -> pa.Table:
        """`values` replace those of the series, if given."""
        table = results.scores(self.series, self._by_row(detection.scores()))
        if isinstance(detection, JointDetection):
            return table.drop_columns("value").append_column(
                "columns", self._by_each_row(detection)
            )
        if values is not None:
            at = table.column_names.index("value")
            table = table.set_column(at, "value", columns.numbers(self._by_row(values)))
        for name, curve in zip(BAND, detection.band(), strict=True):
            table = table.append_column(name, columns.numbers(self._by_row(curve)))
        return table

    def findings(self, detection: Detection | JointDetection, found: list[Explained]) -> pa.Table:
        places = [one.finding for one in found]
        counts = np.array([(one.start, one.end, one.window) for one in places], np.int64)
        measures = np.array([(one.finding.score, one.observed, one.expected) for one in found])
        start, end, window = counts.reshape(-1, 3).T
        score, observed, expected = measures.reshape(-1, 3).T.copy()
        table = results.findings(
            self.series,
            self.samples.rows(Spans(start - self.offset, end - self.offset)),
            score,
            reason=columns.texts([one.reason for one in places]),
            window=window,
            direction=columns.texts_or_null([one.direction for one in found]),
            observed=observed,
            expected=expected,
        )
        if isinstance(detection, Detection):
            return table
        blamed = columns.texts([self._blamed(detection, one) for one in places])
        return table.append_column("columns", blamed)

    def _by_row(self, by_position: FloatArray) -> FloatArray:
        return self.samples.by_row(by_position[self.offset :])

    def _blamed(self, detection: JointDetection, finding: Finding) -> str:
        return wide.SEPARATOR.join(self.names[at] for at in detection.blamed(finding))

    def _by_each_row(self, detection: JointDetection) -> columns.Column:
        """In an alarm, the columns responsible for it. Elsewhere, the one that is oddest."""
        texts, codes = list(self.names), detection.farthest().astype(np.float64)
        for alarm in detection.alarms:
            codes[alarm.start : alarm.end] = len(texts)
            texts.append(self._blamed(detection, alarm))
        codes = self._by_row(np.where(detection.judged, codes, np.nan))
        cells = columns.take(columns.texts(texts), np.nan_to_num(codes).astype(np.int64))
        return columns.blank(cells, np.isnan(codes))
