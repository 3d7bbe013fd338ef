"""From the evidence of each sample to one alarm for each incident."""

import numpy as np

from libc.math cimport exp, isnan
from libc.stdint cimport int8_t, int64_t

cdef struct Incident:  # the latest one of a series
    double peak  # its highest evidence; 0 if there has been none
    double clock  # when it was last seen
    int64_t calm  # the samples since then
    int64_t length
    int64_t sign  # 0 once it has been on both sides
    int64_t is_open, is_reported

cdef struct Tuning:  # algorithms/watch/tuning.py explains these.
    double flank, calm, calm_share, aftermath, aftermath_samples, escalation


def dtype():
    cdef Incident incident
    return np.asarray(<Incident[:1]>&incident).dtype


def alarms(
    known,
    const int64_t[::1] places,
    const double[::1] clock,
    const double[::1] evidence,
    const int8_t[::1] signs,
    *,
    double level,
    double calm_time,
    Tuning tuning,
):
    cdef Incident* incidents = <Incident*><size_t>known.ctypes.data
    cdef Incident* incident
    result = np.empty(places.shape[0], np.int64)
    cdef int64_t[::1] raised = result
    cdef Py_ssize_t row, count = 0
    cdef double height, opens = min(level, 1)
    with nogil:
        for row in range(places.shape[0]):
            incident, height = &incidents[places[row]], evidence[row]
            if isnan(height):
                continue
            if incident.is_open and _is_over(incident, clock[row], calm_time, &tuning):
                incident.is_open = False
            if height >= opens and _is_new(incident, height, signs[row], &tuning):
                incident[0] = Incident(0, 0, 0, 0, signs[row], True, False)
            incident.is_open |= height >= opens
            incident.length += incident.is_open
            incident.calm += 1
            if incident.is_open and height >= tuning.flank * opens:
                incident.peak, incident.clock = max(incident.peak, height), clock[row]
                incident.calm, incident.sign = 0, incident.sign * (incident.sign == signs[row])
            if height >= level and not incident.is_reported:
                incident.is_reported = True
                raised[count] = row
                count += 1
    return result[:count]


cdef inline bint _is_over(
    const Incident* incident, double clock, double calm_time, const Tuning* tuning
) noexcept nogil:
    """The longer it was, the longer the calm must be. Thirty calm samples are always enough."""
    cdef double needed = max(tuning.calm, tuning.calm_share * (incident.length - incident.calm))
    if incident.calm >= 30:
        return True
    return incident.calm >= needed and not 0 <= clock - incident.clock < calm_time


cdef inline bint _is_new(
    const Incident* incident, double height, int sign, const Tuning* tuning
) noexcept nogil:
    """Whether a sample that is far off begins an incident, or belongs to the latest."""
    cdef bint turns = sign * incident.sign < 0
    if incident.is_open:
        if turns and incident.length >= 8:
            return height >= 1.5
        return incident.calm > 0 and height > tuning.escalation * incident.peak
    return turns or height >= (
        tuning.aftermath * min(incident.peak, 3) * exp(-incident.calm / tuning.aftermath_samples)
    )
