from libc.stdint cimport int32_t


cdef extern from "spectra.h" nogil:
    enum: PIECES
    ctypedef struct Point:
        pass
    ctypedef struct Plan:
        Py_ssize_t size, length
        double floor
        bint raw
        const int32_t* order
        const float* roots
        const Point* turns
    ctypedef struct Group:
        Point* spectrum
        Point* energy
        Point* weight
        double* center
        double* norm
    ctypedef struct Query:
        Point* spectrum
        bint is_doubtful


cdef class Spectra:
    cdef readonly Py_ssize_t step, groups
    cdef Plan plan
    cdef Query query
    cdef object tables
    cdef const double[::1] values
    cdef float[:, :, ::1] points
    cdef double[:, :, ::1] scales

    # What `bound_group` leaves: see `bound_pieces` in spectra.h.
    cdef float[:, ::1] bounds
    cdef double unit[PIECES]
    cdef float least[PIECES]
    cdef int32_t where[PIECES]

    cdef Group group(self, Py_ssize_t index) noexcept nogil
    cdef void set_query(self, const double* window) noexcept nogil
    cdef void bound_group(self, Py_ssize_t index) noexcept nogil
