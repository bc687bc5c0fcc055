cimport cython
from libcpp.string cimport string
from libcpp.vector cimport vector

from .level cimport Level
from .lexicon cimport Entry, Lexicon
from .strings cimport Strings, Text

cdef struct Option:  # one tag for one lexical unit
    double emission
    int tag  # in the new level
    int first_state  # its HMM states, one for each word
    int last_state
    int state  # the first of them
    int analysis  # in the lexicon, for a simple word
    int segment  # once made

cdef struct Run:
    int start
    int end


@cython.final
cdef class Options:
    cdef Level units
    cdef Lexicon lexicon
    cdef Strings names
    cdef bint caseless, has_given_tags
    cdef vector[Option] rows
    cdef vector[int] hmm_states, tag_names
    cdef vector[Run] form_options  # by form, and whether it opens a sentence
    cdef string key

    cdef int open(self, Level units, Lexicon lexicon, Strings names, bint caseless) except -1
    cdef void close(self) noexcept
    cdef int start_sentence(self) except -1 nogil
    cdef int add(self, int unit, bint initial) except -1 nogil
    cdef int work_out(self, int unit, bint initial) except -1 nogil
    cdef int add_compound_options(self, int unit, int words, bint initial) except -1 nogil
    cdef int add_listed_option(self, int first, const Entry& entry, Text tag, double score) except -1 nogil
    cdef int add_option(self, int first, int tag, double emission, int words) except -1 nogil
    cdef double emit(self, const Entry& entry, int state, double score) except? 1e9 nogil
    cdef int state_of(self, const Entry& entry, Text name) noexcept nogil
    cdef Text given_tag(self, const Entry& entry) noexcept nogil
    cdef bint is_allowed(self, const Entry& entry, Text tag) noexcept nogil
