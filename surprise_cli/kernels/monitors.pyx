"""The loop of `watch` over samples. monitor.pxd learns, and verdicts.pxd judges."""

import numpy as np

from libc.math cimport NAN, isnan
from libc.stdint cimport int64_t

from surprise_cli.kernels cimport scanning
from surprise_cli.kernels.echoes cimport Echoes, lose_phase
from surprise_cli.kernels.forecasts cimport BY_DAY, FORECASTS, Forecast
from surprise_cli.kernels.limits cimport Limits, Tuning
from surprise_cli.kernels.monitor cimport (
    Column, Monitor, Rules, SummerTime, choose, forecast, held, keep_time, pass_over, take_in
)
from surprise_cli.kernels.record cimport Record
from surprise_cli.kernels.timetable cimport SLOTS, Timetable
from surprise_cli.kernels.verdicts cimport Verdict, judge


def dtypes():
    cdef Column column
    cdef Timetable table
    cdef Echoes echoes
    cdef Limits limits
    cdef Forecast one_forecast
    cdef Record record
    cdef Verdict verdict
    return {
        "column": np.asarray(<Column[:1]>&column).dtype,
        "timetable": np.asarray(<Timetable[:1]>&table).dtype,
        "echoes": np.asarray(<Echoes[:1]>&echoes).dtype,
        "limits": np.asarray(<Limits[:1]>&limits).dtype,
        "forecasts": np.dtype((np.asarray(<Forecast[:1]>&one_forecast).dtype, FORECASTS)),
        "records": np.dtype((np.asarray(<Record[:1]>&record).dtype, FORECASTS)),
        "verdict": np.asarray(<Verdict[:1]>&verdict).dtype,
    }


cdef class _Parts:
    """The arrays of `dtypes`, seen as bytes, since checking their fields would take long."""

    cdef Monitor first

    def __init__(self, parts):
        self.first = Monitor(
            <Column*>_start(parts["column"]),
            <Timetable*>_start(parts["timetable"]),
            <Echoes*>_start(parts["echoes"]),
            <Limits*>_start(parts["limits"]),
            <Forecast*>_start(parts["forecasts"]),
            <Record*>_start(parts["records"]),
        )

    cdef inline Monitor at(self, Py_ssize_t index) noexcept nogil:
        return Monitor(
            self.first.column + index,
            self.first.table + index,
            self.first.echoes + index,
            self.first.limits + index,
            self.first.forecasts + index * FORECASTS,
            self.first.records + index * FORECASTS,
        )


cdef void* _start(array) except NULL:
    return <void*><size_t>array.ctypes.data


def run(
    parts,
    const int64_t[::1] places,
    const double[::1] clock,
    const double[:, ::1] values,
    const double[::1] changes,
    const double[::1] shifts,
    verdicts,
    *,
    Rules rules,
    Tuning tuning,
    Py_ssize_t learning,
):
    cdef _Parts known = _Parts(parts)
    cdef Verdict* verdict = <Verdict*>_start(verdicts)
    cdef SummerTime summer = SummerTime(&changes[0], &shifts[0], changes.shape[0])
    cdef Py_ssize_t row, column, columns = values.shape[1]
    cdef Monitor monitor
    cdef double raw
    cdef float value
    with nogil:
        for row in range(places.shape[0]):
            for column in range(columns):
                monitor, raw = known.at(places[row] * columns + column), values[row, column]
                verdict[0] = Verdict(NAN, NAN, NAN, NAN, 0, NAN, 0, 0, 0, 0, 0)
                if isnan(raw):
                    pass_over(&monitor)
                    monitor.column.clock = clock[row]
                else:
                    keep_time(&monitor, clock[row], &rules)
                    value = held(monitor.column, raw)
                    forecast(&monitor, value, &rules, &summer)
                    choose(&monitor, &rules, &tuning)
                    if monitor.column.count >= <size_t>learning:
                        judge(verdict, &monitor, raw, value, &rules, &tuning)
                    take_in(&monitor, raw, value)
                verdict += 1


def interrupt(parts, Py_ssize_t first, Py_ssize_t count, bint keeps_time):
    cdef _Parts known = _Parts(parts)
    cdef Monitor monitor
    cdef Py_ssize_t index, slot
    for index in range(first, first + count):
        monitor = known.at(index)
        lose_phase(monitor.echoes)
        if not keeps_time:
            monitor.forecasts[BY_DAY].base, monitor.forecasts[BY_DAY].peers = NAN, 0
            for slot in range(SLOTS):
                monitor.table.values[slot] = NAN


def of_rank(const float[::1] values, int rank, bint by_size):
    return scanning.of_rank(&values[0], values.shape[0], rank, by_size)


def middle_of_32(const float[::1] values):
    return scanning.middle_of_32(&values[0])
