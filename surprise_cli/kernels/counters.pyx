"""The increases of running totals, from readings that arrive one by one."""

import numpy as np

from libc.math cimport NAN, fabs, isnan
from libc.stdint cimport int64_t

cdef struct Counter:
    double reading, clock
    double before_fall  # the reading before the last, if that fell; else NaN
    double step  # the usual one
    int64_t count, fits, misfits, falls


def dtype():
    cdef Counter counter
    return np.asarray(<Counter[:1]>&counter).dtype


def increases(
    known, const int64_t[::1] places, const double[::1] clock, const double[:, ::1] readings
):
    cdef Counter* counters = <Counter*><size_t>known.ctypes.data
    cdef Counter* counter
    cdef Py_ssize_t row, column, columns = readings.shape[1]
    result = np.full((readings.shape[0], columns), np.nan)
    cdef double[:, ::1] found = result
    cdef double reading
    with nogil:
        for row in range(readings.shape[0]):
            for column in range(columns):
                counter, reading = &counters[places[row] * columns + column], readings[row, column]
                if isnan(reading):
                    continue
                if counter.count:
                    found[row, column] = _increase(counter, clock[row], reading)
                    counter.falls += reading < counter.reading and counter.count <= 16
                    counter.before_fall = counter.reading if reading < counter.reading else NAN
                else:
                    counter.before_fall = NAN
                if columns > 1 and counter.count <= 16:  # It is not yet known to be a counter.
                    found[row, column] = NAN
                elif columns > 1 and counter.falls >= 3:
                    found[row, column] = reading
                counter.reading, counter.clock = reading, clock[row]
                counter.count += 1
    return result


cdef inline double _increase(Counter* counter, double clock, double reading) noexcept nogil:
    cdef double step = clock - counter.clock, gain = reading - counter.reading
    if step <= 0:
        return NAN
    if fabs(step - counter.step) < counter.step / 3:
        counter.fits, counter.misfits = counter.fits + 1, 0
        counter.step += (step - counter.step) / counter.fits if counter.fits <= 8 else 0
    elif not counter.step or counter.misfits >= (3 if counter.fits < 8 else 64):
        counter.step, counter.fits, counter.misfits = step, 1, 0
    else:
        counter.misfits += 1
    if gain < 0 or step > 3.5 * counter.step or reading >= counter.before_fall:
        return NAN
    return gain * (counter.step / step)
