cdef const void* address(array) except? NULL
cdef object borrowed(owner, const void* data, size_t size, dtype)
cdef object copied(const void* data, size_t size, dtype)
