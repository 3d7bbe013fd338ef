"""The measures of accuracy, row by row as they are defined."""

import math

import numpy as np


def alarm_counts(alarms, labels):
    """Caught labels, missed labels and wrong alarms, for lists of (start, end)."""
    reaches = [set(range(start - 2, end + 2)) for start, end in labels]
    near = set().union(*reaches)
    rows = [set(range(start, end)) for start, end in alarms]
    right = [alarm for alarm in rows if len(alarm & near) >= len(alarm) / 4]
    caught = sum(any(alarm & reach for alarm in right) for reach in reaches)
    return caught, len(labels) - caught, len(alarms) - len(right)


def vus_pr(score, labelled, window):
    score = [-math.inf if math.isnan(one) else one for one in score]
    rows, labels = range(len(score)), _runs(labelled)
    falling = sorted(score, reverse=True)
    thresholds = [falling[int(rank)] for rank in np.linspace(0, len(score) - 1, 250)]
    areas = []
    for width in range(window + 1):
        credit = [0 if labelled[row] else _credit(row, labels, width) for row in rows]
        wide = _widened(labels, width // 2)
        area, last_recall = 0, 0
        for threshold in sorted(set(thresholds), reverse=True):
            flagged = {row for row in rows if score[row] >= threshold}
            hits = sum(labelled[row] for row in flagged)
            earned = sum(credit[row] for row in flagged)
            recall = min(1, (hits + earned) / (sum(labelled) + earned / 2))
            recall *= sum(bool(label & flagged) for label in wide) / len(wide)
            area += (recall - last_recall) * (hits + earned) / len(flagged)
            last_recall = recall
        areas.append(area)
    return sum(areas) / len(areas)


def _runs(labelled):
    runs = []
    for row, is_labelled in enumerate(labelled):
        if is_labelled and row and labelled[row - 1]:
            runs[-1].append(row)
        elif is_labelled:
            runs.append([row])
    return runs


def _credit(row, labels, width):
    distances = [min(abs(row - other) for other in label) for label in labels]
    return min(1, sum(math.sqrt(1 - d / width) for d in distances if d <= width / 2))


def _widened(labels, reach):
    """Sets of rows. Labels that come to share a row are one."""
    wide = []
    for label in labels:
        rows = set(range(label[0] - reach, label[-1] + reach + 1))
        if wide and wide[-1] & rows:
            wide[-1] |= rows
        else:
            wide.append(rows)
    return wide
