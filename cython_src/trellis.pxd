from libcpp.vector cimport vector

from .graph cimport Arc


cdef class Trellis:
    cdef vector[int] first  # by place: its latest node
    cdef vector[int] following  # by node: the next one at the same place
    cdef vector[int] context  # by node
    cdef vector[Arc] edges

    cdef int reset(self, int places) except -1 nogil
    cdef int add_place(self) except -1 nogil
    cdef int node(self, int place, int context) except -1 nogil
