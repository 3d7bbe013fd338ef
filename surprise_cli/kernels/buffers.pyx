"""Room for input that is large, without the cost of clearing it and of many small pages."""

from cpython.bytearray cimport PyByteArray_AS_STRING


cdef extern from "Python.h":
    int PyByteArray_Resize(object content, Py_ssize_t size) except -1


cdef extern from *:
    """
    #include <stdint.h>
    #include <sys/mman.h>
    #include <unistd.h>

    static void ask_for_huge_pages(char *start, size_t size) {
    #ifdef MADV_HUGEPAGE
        /* Cover the allocator's own bytes too, or it could not grow the block without a copy. */
        size_t before = (uintptr_t)start % sysconf(_SC_PAGESIZE);
        if (size >= 4 << 20) madvise(start - before, before + size + 32, MADV_HUGEPAGE);
    #endif
    }
    """
    void ask_for_huge_pages(char* start, size_t size)


def grow(bytearray content not None, Py_ssize_t size):
    PyByteArray_Resize(content, size)
    ask_for_huge_pages(PyByteArray_AS_STRING(content), content.__alloc__())
