from libc.stdint cimport int32_t, uint64_t


cdef extern from "tails.h" nogil:
    ctypedef struct Starts:
        double poisson
    void add_place(Starts*, double)
    double log_tail(const Starts*, double, long, double)


cdef extern from "predictive.h" nogil:
    ctypedef struct Transition:
        double chance, evidence, in_word, in_partial, in_clump
    ctypedef struct Transitions:
        int count, searches
        bint is_periodic
        double overlaps, free_clumps
        Transition* each
    double log_predictive_tail(Transitions*, const Starts*, double, long, double, double, double)


cdef enum:
    LONGEST = 64
    MOST_MISMATCHES = 7


cdef struct Word:
    int32_t length
    int32_t letters[LONGEST]
    int32_t states[LONGEST]  # before each letter
    double steps[LONGEST]  # the chance of each letter after those before it
    double odds[LONGEST]  # of any other letter in its place, against it


cdef struct Pattern:
    int mismatches
    int strands  # 2 if the reverse complement matches too, and is another word
    Word words[2]
    double once  # the share of the strands' matches that is left when a place counts once
    int period  # the likeliest shift to the next match of a clump; `stay` sets it
    double overlaps  # the chance of a next match that overlaps or is adjacent; `stay` sets it


cdef class Model:
    cdef const double[:, ::1] chance
    cdef const int32_t[:, ::1] follow
    cdef const float[:, :, :] lift
    cdef const float[:, :] linger
    cdef const int32_t[::1] complement
    cdef const double[::1] evidence, new_evidence
    cdef const int32_t[::1] depth
    cdef int symbols, mismatches, order
    cdef bint both_strands, is_uncertain

    cdef double[:, :, ::1] reached
    cdef int32_t[:, ::1] alive
    cdef int32_t alive_count[LONGEST + 1]
    cdef int32_t known[LONGEST]
    cdef int known_length

    cdef void advance(self, int depth, int32_t letter) noexcept nogil
    cdef double near(self, const int32_t* letters, int length, int mismatches) noexcept nogil
    cdef void trace(self, Word* word, bint with_odds) noexcept nogil
    cdef double odds_of(self, const Word* word, int at, int32_t letter) noexcept nogil
    cdef void prepare(self, Pattern*, const int32_t* letters, int length, int) noexcept nogil
    cdef double given(self, const Word* word, uint64_t fixed, int mismatches) noexcept nogil
    cdef double again(self, const Word*, const Word*, int shift, int mismatches) noexcept nogil
    cdef double rate(self, const Pattern* pattern) noexcept nogil
    cdef double stay(self, Pattern* pattern, double rate) noexcept nogil
    cdef double clumps(self, double places, double rate, double stay) noexcept nogil
    cdef uint64_t swayed_by(self, uint64_t free) noexcept nogil
    cdef double pooling(self, const Pattern* pattern, int at) noexcept nogil
    cdef void list_transitions(
        self, Transitions* listed, const Pattern* pattern, double stay, const double* partial
    ) noexcept nogil
