"""A linear-chain conditional random field.

Words come as a matrix of integers, one column for each property. A template names some columns at some
offsets, and a feature is the hash of their values, so no string is made. Decoding gives an automaton
over whole units (a B label with its I labels), on which the usual kernels find n best and marginals.
"""

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport uint64_t

from .arrays cimport address, append, copied
from .graph cimport add_arc, automaton_of, beam_floor, normalise
from .strings cimport NONE, fill_none

import numpy as np

PIECE = np.dtype([(name, "i4") for name in ("start", "end", "label")])
cdef double UNIT = 1 / 512.0
cdef double FORBIDDEN = -1e9  # for a transition that the table gives as its lowest number
cdef enum:
    ABSENT = 0  # as the value of a template's first column: it gives no feature
    BEFORE = 1  # the value of every column outside the sentence
    AFTER = 2
    LONGEST_RIVAL = 32  # words in a unit that is not on the best path, which keeps decoding linear


cdef inline int feature_key(Crf crf, int template, const int* cells, int place, int first, int last) noexcept nogil:
    """Part of the model format."""
    cdef uint64_t key = template + 1
    cdef int at, word, value
    for at in range(crf.template_start[template], crf.template_start[template + 1]):
        word = place + crf.template_offset[at]
        value = BEFORE if word < first else AFTER
        if first <= word < last:
            value = cells[<size_t>word * crf.columns + crf.template_column[at]]
        if value == ABSENT and at == crf.template_start[template]:
            return NONE
        key = (key ^ key >> 29 ^ <uint64_t><unsigned int>value << 8) * 0x9E3779B97F4A7C15ULL
    return key >> 33


@cython.final
cdef class Crf:
    def __cinit__(self, table):
        self.table, self.labels, self.columns = table, len(table.texts("labels")), len(table.texts("columns"))
        table.require(0 < self.labels < 256, "labels")
        items, keys, weights = table.length("template_column"), table.length("key"), table.length("weight")
        starts = table.offsets("template_start", items)
        self.templates, self.template_start = len(starts) - 1, <const int*>address(starts)
        self.template_column = <const int*>address(table.indices("template_column", self.columns))
        self.template_offset = <const short*>address(table.values("template_offset", "i2", items))
        buckets = table.offsets("bucket_start", keys)
        self.bucket_shift = 32 - (len(buckets) - 1).bit_length()
        table.require(len(buckets) > 1 and (len(buckets) - 1) << self.bucket_shift == 2**31, "bucket_start")
        self.bucket_start, self.key = <const int*>address(buckets), <const int*>address(table.values("key", "i4"))
        self.weight_start = <const int*>address(table.offsets("weight_start", weights, keys))
        self.weight_label = <const unsigned char*>address(table.indices("weight_label", self.labels, weights, kind="u1"))
        self.weight = <const short*>address(table.values("weight", "i2"))
        self.continuation = <const int*>address(table.indices("continuation", self.labels, self.labels, optional=True))
        stored = table.values("transition", "i2", (self.labels + 1) * (self.labels + 1)).reshape(self.labels + 1, -1)
        transition = np.where(stored == -2**15, FORBIDDEN, UNIT * stored)
        self.transition, self.transposed = transition.ravel(), transition.T.ravel()
        self.factor = np.exp(transition).ravel()

    def keys(self, columns, vector[int] bounds):
        """For training: each word's feature under each template, or NONE."""
        columns = self._checked(columns, bounds)
        cdef const int* cells = <const int*>address(columns)
        cdef vector[int] keys
        cdef int sentence, place, template
        for sentence in range(1, <int>bounds.size()):
            for place in range(bounds[sentence - 1], bounds[sentence]):
                for template in range(self.templates):
                    keys.push_back(feature_key(self, template, cells, place, bounds[sentence - 1], bounds[sentence]))
        return copied(keys.data(), keys.size() * 4, "i4").reshape(len(columns), self.templates)

    def scores(self, columns, vector[int] bounds):
        """Word by label: the sum of the weights of the word's features."""
        columns = self._checked(columns, bounds)
        result = np.zeros((len(columns), self.labels))
        cdef const int* cells = <const int*>address(columns)
        cdef double* scores = <double*>address(result)
        cdef int sentence, place, template, key
        with nogil:
            for sentence in range(1, <int>bounds.size()):
                for place in range(bounds[sentence - 1], bounds[sentence]):
                    for template in range(self.templates):
                        key = feature_key(self, template, cells, place, bounds[sentence - 1], bounds[sentence])
                        if key != NONE:
                            self.add_weights(key, scores + <size_t>place * self.labels)
        return result

    def _checked(self, columns, bounds):
        if not bounds or bounds[0] or bounds != sorted(bounds) or columns.shape != (bounds[len(bounds) - 1], self.columns):
            raise ValueError("the sentences must share out the rows, which must have the model's columns")
        return np.ascontiguousarray(columns, "i4")

    cdef void add_weights(self, int key, double* scores) noexcept nogil:
        cdef int row, at
        for row in range(self.bucket_start[key >> self.bucket_shift], self.bucket_start[(key >> self.bucket_shift) + 1]):
            if self.key[row] == key:
                for at in range(self.weight_start[row], self.weight_start[row + 1]):
                    scores[self.weight_label[at]] += UNIT * self.weight[at]
                return

    def decode(self, scores, double beam):
        """For one sentence: an automaton of the units within `beam`, and the (start, end, label) of its segments.

        The weight of a path is its log probability.
        """
        scores = np.ascontiguousarray(scores, "f8")
        if scores.ndim != 2 or scores.shape[1] != self.labels or not (np.abs(scores) < 1e6).all():
            raise ValueError("one finite score is needed for each word and label")
        cdef Decoder decoder = Decoder(self)
        cdef int states = decoder.decode(<const double*>address(scores), len(scores), beam)
        pieces = copied(decoder.pieces.data(), decoder.pieces.size() * sizeof(Piece), PIECE)
        return automaton_of(decoder.arcs, states, 0, states - 1), pieces


@cython.final
cdef class Decoder:
    def __cinit__(self, Crf crf not None):
        self.crf = crf

    cdef int decode(self, const double* scores, int count, double beam) except -1 nogil:
        """Fill `arcs`, in normal form, and `pieces`. Returns the number of states. `best` is a log probability."""
        cdef int labels = self.crf.labels, size = labels + 1, place, label, states = 1
        cdef size_t cell
        cdef vector[double] onward
        cdef vector[int] previous, current
        self.scores, self.count, self.best = scores, count, 0
        self.arcs.clear()
        self.pieces.clear()
        if count == 0:
            return 1
        self.forward.resize(<size_t>count * labels)
        self.backward.resize(<size_t>count * labels)
        onward.resize(labels)
        for label in range(labels):
            self.forward[label] = self.crf.transition[labels * size + label] + scores[label]
            self.backward[<size_t>(count - 1) * labels + label] = self.crf.transposed[labels * size + label]
        for place in range(1, count):
            cell = <size_t>place * labels
            self.sweep(self.crf.transition.data(), &self.forward[cell - labels], &self.forward[cell])
            for label in range(labels):
                self.forward[cell + label] += scores[cell + label]
            cell = <size_t>(count - place) * labels
            for label in range(labels):
                onward[label] = self.backward[cell + label] + scores[cell + label]
            self.sweep(self.crf.transposed.data(), onward.data(), &self.backward[cell - labels])
        self.best = -INFINITY
        for label in range(labels):
            self.best = max(self.best, self.forward[label] + self.backward[label])
        self.floor = max(beam_floor(self.best, beam), self.best + FORBIDDEN / 2)
        fill_none(self.state, <size_t>count * labels)
        for cell in range(<size_t>count * labels):
            if self.forward[cell] + self.backward[cell] >= self.floor:
                self.state[cell] = states
                states += cell < <size_t>(count - 1) * labels  # all ends are one state
        previous.push_back(labels)
        for place in range(count):
            for label in range(labels):
                if self.state[<size_t>place * labels + label] != NONE:
                    current.push_back(label)
                    if self.crf.continuation[label] != label:
                        self.add_units(place, label, previous)
            previous.swap(current)
            current.clear()
        cdef double total = self.log_partition()
        for cell in range(self.arcs.size()):
            self.arcs[cell].weight = self.arcs[cell].weight - (total if self.arcs[cell].source == 0 else 0)
        self.best -= total
        return normalise(self.arcs, states + 1, 0, states)

    cdef void sweep(self, const double* matrix, const double* before, double* after) noexcept nogil:
        """One step of Viterbi's algorithm, as a loop that the compiler turns into vector instructions."""
        cdef int labels = self.crf.labels, source, target
        cdef double score, base
        cdef const double* row
        for target in range(labels):
            after[target] = -INFINITY
        for source in range(labels):
            base, row = before[source], matrix + source * (labels + 1)
            for target in range(labels):
                score = base + row[target]
                after[target] = score if score > after[target] else after[target]

    cdef int add_units(self, int start, int first, vector[int]& previous) except -1 nogil:
        """The units that open with the label `first`, each after every label of the word before."""
        cdef int labels = self.crf.labels, size = labels + 1, end = start + 1, label = first, following, before
        cdef size_t opening = <size_t>start * labels + first, cell = opening, source
        cdef double inner = 0, weight, through, reached
        while True:
            through = self.forward[opening] + inner + self.backward[cell]
            if through < (self.floor if end - start <= LONGEST_RIVAL else beam_floor(self.best, 0)):
                return 0
            append(self.pieces, Piece(start, end, first))
            for before in previous:
                source = <size_t>(start - 1) * labels + before
                reached = self.forward[source] if start else 0
                weight = self.crf.transition[before * size + first] + self.scores[opening] + inner
                if reached + weight + self.backward[cell] >= self.floor:
                    weight += self.backward[cell] if end == self.count else 0
                    add_arc(self.arcs, self.state[source] if start else 0, self.state[cell], self.pieces.size() - 1, weight)
            following = self.crf.continuation[label]
            if following == NONE or end == self.count or self.state[<size_t>end * labels + following] == NONE:
                return 0
            cell = <size_t>end * labels + following
            inner += self.crf.transition[label * size + following] + self.scores[cell]
            end, label = end + 1, following

    cdef double log_partition(self) except? 1e9 nogil:
        """The forward algorithm. The sums are scaled at each word, so they cannot overflow."""
        cdef int labels = self.crf.labels, place, source, target
        cdef vector[double] before, after
        cdef double total = 0, highest, scale
        cdef const double* row
        cdef const double* scores
        before.assign(labels + 1, 0)
        before[labels] = 1
        for place in range(self.count + 1):
            after.assign(labels + 1, 0)
            for source in range(labels + 1):
                scale, row = before[source], self.crf.factor.data() + source * (labels + 1)
                for target in range(labels + 1 if scale > 1e-12 else 0):
                    after[target] += scale * row[target]
            if place == self.count:
                return max(self.best, total + log(after[labels] + 1e-300))
            scores, highest, scale = self.scores + <size_t>place * labels, -INFINITY, 1e-300
            for target in range(labels):
                highest = max(highest, scores[target]) if after[target] > 0 else highest
            for target in range(labels):
                before[target] = after[target] * exp(scores[target] - highest) if after[target] > 0 else 0
                scale += before[target]
            for target in range(labels):
                before[target] /= scale
            before[labels] = 0
            total += highest + log(scale)
