"""Interned strings: one block of UTF-8 and an open-addressing index, growing or memory-mapped."""

cimport cython
from libc.limits cimport INT_MAX
from libc.string cimport memcmp

from .arrays cimport address, copied

from macaon_spacy.errors import MacaonError

cdef extern from "Python.h" nogil:
    unsigned int Py_UNICODE_TOLOWER(unsigned int)
    bint Py_UNICODE_ISALPHA(unsigned int)
    bint Py_UNICODE_ISALNUM(unsigned int)


@cython.final
cdef class Strings:
    """Numbers strings from 0, in order of arrival. NONE stands for no string."""

    def __cinit__(self):
        self.own_offsets.push_back(0)
        self.offsets = self.own_offsets.data()
        self.rehash(256)

    @staticmethod
    def mapped(table, str name):
        """The read-only strings that `arrays(name)` put in a model table."""
        cdef Strings self = Strings()
        data = table.values(f"{name}.data", "u1")
        offsets = table.offsets(f"{name}.offsets", len(data))
        self.size = len(offsets) - 1
        slots = table.indices(f"{name}.slots", self.size, optional=True)
        table.require(len(slots) and len(slots) & (len(slots) - 1) == 0 and slots.min() == NONE, f"{name}.slots")
        self.table = table
        self.data = <const char*>address(data)
        self.offsets = <const int*>address(offsets)
        self.slots = <const int*>address(slots)
        self.mask = len(slots) - 1
        return self

    def arrays(self, str name):
        return {
            f"{name}.data": copied(self.data, self.offsets[self.size], "u1"),
            f"{name}.offsets": copied(self.offsets, (self.size + 1) * sizeof(int), "i4"),
            f"{name}.slots": copied(self.slots, (self.mask + 1) * sizeof(int), "i4"),
        }

    def __len__(self):
        return self.size

    def __getitem__(self, int index):
        if not NONE <= index < self.size:
            raise IndexError(index)
        return self.decoded(index)

    def add(self, str text):
        if self.table is not None:
            raise TypeError("a model's strings are read-only")
        return NONE if text is None else self.intern(text_of(text.encode("utf-8", "surrogatepass")))

    def index(self, str text not None):
        return self.find(text_of(text.encode("utf-8", "surrogatepass")))

    cdef str decoded(self, int index):
        if index == NONE:
            return None
        cdef Text text = self.get(index)
        return text.data[:text.size].decode("utf-8", "surrogatepass") if text.size else ""

    cdef Text get(self, int index) noexcept nogil:
        """Valid until the next string is added. NONE reads as the empty string."""
        cdef Text text
        text.data, text.size = b"", 0
        if index != NONE and self.offsets[index + 1] > self.offsets[index]:
            text.data, text.size = self.data + self.offsets[index], self.offsets[index + 1] - self.offsets[index]
        return text

    cdef unsigned int slot(self, Text text) noexcept nogil:
        """Where `text` is, or would go. The hash (FNV-1a) is part of the model format."""
        cdef unsigned int place = 2166136261u
        cdef int at
        cdef Text other
        for at in range(text.size):
            place = (place ^ <unsigned char>text.data[at]) * 16777619u
        place = (place ^ place >> 15) & self.mask
        while self.slots[place] != NONE:
            other = self.get(self.slots[place])
            if other.size == text.size and memcmp(other.data, text.data, text.size) == 0:
                break
            place = (place + 1) & self.mask
        return place

    cdef int find(self, Text text) noexcept nogil:
        return self.slots[self.slot(text)]

    cdef int intern(self, Text text) except -2 nogil:
        cdef unsigned int place = self.slot(text)
        if self.slots[place] != NONE:
            return self.slots[place]
        if self.own_data.size() + text.size > <size_t>INT_MAX:
            with gil:
                raise MacaonError("one document has over 2 GB of distinct words; split it into smaller ones")
        self.own_data.insert(self.own_data.end(), text.data, text.data + text.size)
        self.data = self.own_data.data()
        self.own_offsets.push_back(self.own_data.size())
        self.offsets = self.own_offsets.data()
        self.own_slots[place] = self.size
        self.size += 1
        if 3 * <size_t>self.size > 2 * self.own_slots.size():
            self.rehash(4 * self.own_slots.size() if self.size < 4096 else 2 * self.own_slots.size())
        return self.size - 1

    cdef int adopt(self, Strings other, int index) except -2 nogil:
        """This table's number for a string of another table."""
        return NONE if index == NONE else self.intern(other.get(index))

    cdef int rehash(self, size_t slots) except -1 nogil:
        cdef int index
        self.own_slots.assign(slots, <int>NONE)
        self.slots, self.mask = self.own_slots.data(), slots - 1
        for index in range(self.size):
            self.own_slots[self.slot(self.get(index))] = index
        return 0


cdef inline unsigned int next_character(Text text, int* at) noexcept nogil:
    cdef unsigned int character = <unsigned char>text.data[at[0]]
    at[0] += 1
    if character < 0x80:
        return character
    character &= 0x1F if character < 0xE0 else 0x0F if character < 0xF0 else 0x07
    while at[0] < text.size and continues_character(text.data[at[0]]):
        character = character << 6 | text.data[at[0]] & 0x3F
        at[0] += 1
    return character


cdef int append_character(string& output, unsigned int character) except -1 nogil:
    cdef int trailing = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000)
    output.push_back(<char>((0xFF80 >> trailing if trailing else 0) | character >> 6 * trailing))
    while trailing:
        trailing -= 1
        output.push_back(<char>(0x80 | character >> 6 * trailing & 0x3F))
    return 0


cdef int append_lower(string& output, Text text) except -1 nogil:
    """Append `text` in lower case, and return the Case that it had."""
    cdef int at = 0, capitals = 0, small = 0
    cdef unsigned int character, lower
    while at < text.size:
        character = next_character(text, &at)
        if c"a" <= character <= c"z":
            small += 1
            output.push_back(<char>character)
        else:
            lower = Py_UNICODE_TOLOWER(character)
            capitals += lower != character
            small += lower == character and Py_UNICODE_ISALPHA(character)
            append_character(output, lower)
    return LOWER if capitals == 0 else UPPER if capitals > 1 and small == 0 else CAPITALISED


cdef bint has_alphanumeric(Text text) noexcept nogil:
    cdef int at = 0
    while at < text.size:
        if Py_UNICODE_ISALNUM(next_character(text, &at)):
            return True
    return False


cdef bint is_glued(Text left, Text right) noexcept nogil:
    """Whether two tokens are written with no space between: after an elision, before a clitic."""
    cdef int second = 1
    if left.size > 1 and left.data[left.size - 1] == c"'":
        return True
    return right.size > 1 and right.data[0] == c"-" and Py_UNICODE_ISALPHA(next_character(right, &second))


def lowered(str text not None):
    """`text` as the kernels look it up, and its case: 0 lower, 1 capitalised, 2 upper."""
    cdef string output
    cdef int case = append_lower(output, text_of(text.encode("utf-8", "surrogatepass")))
    return output.decode("utf-8", "surrogatepass"), case


def glued(str left not None, str right not None):
    cdef string first = left.encode("utf-8", "surrogatepass"), second = right.encode("utf-8", "surrogatepass")
    return is_glued(text_of(first), text_of(second))
