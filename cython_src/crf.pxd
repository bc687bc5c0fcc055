cimport cython
from libcpp.vector cimport vector

from .graph cimport Arc

cdef packed struct Piece:  # some words, as one unit
    int start
    int end
    int label  # of its first word


@cython.final
cdef class Crf:
    cdef object table
    cdef readonly int labels
    cdef int templates, columns, bucket_shift
    cdef const int* template_start
    cdef const int* template_column
    cdef const short* template_offset
    cdef const int* bucket_start  # by the high bits of a key
    cdef const int* key  # sorted
    cdef const int* weight_start  # by key
    cdef const unsigned char* weight_label
    cdef const short* weight
    cdef const int* continuation  # by label: the one that goes on with its unit, or NONE
    # Label by label, with one more for the edge of the sentence.
    cdef vector[double] transition, transposed, factor

    cdef void add_weights(self, int key, double* scores) noexcept nogil


@cython.final
cdef class Decoder:
    cdef Crf crf
    cdef const double* scores
    cdef int count
    cdef double best, floor
    cdef vector[double] forward, backward
    cdef vector[int] state
    cdef vector[Arc] arcs  # their segments are `pieces`
    cdef vector[Piece] pieces

    cdef int decode(self, const double* scores, int count, double beam) except -1 nogil
    cdef double log_partition(self) except? 1e9 nogil
    cdef void sweep(self, const double* matrix, const double* before, double* after) noexcept nogil
    cdef int add_units(self, int start, int first, vector[int]& previous) except -1 nogil
