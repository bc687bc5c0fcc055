from libcpp.string cimport string
from libcpp.vector cimport vector

cdef enum:
    NONE = -1  # no string, segment, state or row

cdef enum Case:
    LOWER
    CAPITALISED
    UPPER

cdef struct Text:  # UTF-8
    const char* data
    int size


cdef class Strings:
    cdef vector[char] own_data
    cdef vector[int] own_offsets
    cdef vector[int] own_slots
    cdef object table
    cdef const char* data
    cdef const int* offsets
    cdef const int* slots
    cdef unsigned int mask
    cdef int size

    cdef Text get(self, int index) noexcept nogil
    cdef unsigned int slot(self, Text text) noexcept nogil
    cdef int find(self, Text text) noexcept nogil
    cdef int intern(self, Text text) except -2 nogil
    cdef int adopt(self, Strings other, int index) except -2 nogil
    cdef int rehash(self, size_t slots) except -1 nogil
    cdef str decoded(self, int index)


cdef int append_character(string& output, unsigned int character) except -1 nogil
cdef int append_lower(string& output, Text text) except -1 nogil
cdef bint has_alphanumeric(Text text) noexcept nogil
cdef bint is_glued(Text left, Text right) noexcept nogil


cdef inline Text text_of(const string& owner) noexcept nogil:
    cdef Text text
    text.data, text.size = owner.data(), owner.size()
    return text


cdef inline bint continues_character(char byte) noexcept nogil:
    return byte & 0xC0 == 0x80
