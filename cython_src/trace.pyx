"""The best analysis of a document, read down from its highest level to its tokens."""

cimport cython
from libcpp.vector cimport vector

from .arrays cimport borrowed, copied
from .graph cimport Graph, best_path
from .level cimport LEX, MORPHO, SYNT, WHOLE, Element, Level, Reading, Segment
from .strings cimport NONE, Strings, Text, is_glued

import numpy as np

from macaon_spacy.errors import MacaonError

cdef size_t MAX_WORDS = 200_000_000

cdef packed struct Token:  # a segment that dominates nothing
    double start
    double end
    int sentence
    int rank
    int segment
    int word  # its first

cdef packed struct Word:  # a token, or one of the words of a contraction
    int token
    int form  # of the part, in the lexical level; NONE for a whole token
    int cat
    int index  # within a compound, or WHOLE
    int tag  # in the morpho-syntactic level, like the next two
    int lemma
    int feats

cdef packed struct Group:  # a chunk or a compound, in words
    int rank
    int segment
    int label
    int depth  # the chunks around it
    int start
    int end
    int head

cdef struct Frame:
    int rank
    int segment
    int next_element
    int group
    int head
    int first_word
    bint is_head

TOKEN = np.dtype([("start", "f8"), ("end", "f8")] + [(name, "i4") for name in ("sentence", "rank", "segment", "word")])
WORD = np.dtype([(name, "i4") for name in ("token", "form", "cat", "index", "tag", "lemma", "feats")])
GROUP = np.dtype([(name, "i4") for name in ("rank", "segment", "label", "depth", "start", "end", "head")])
assert (TOKEN.itemsize, WORD.itemsize, GROUP.itemsize) == (sizeof(Token), sizeof(Word), sizeof(Group))


@cython.final
cdef class Trace:
    cdef readonly Level level
    cdef vector[Token] _tokens
    cdef vector[Word] _words
    cdef vector[Group] _groups
    cdef vector[Frame] stack
    cdef int sentence, depth

    def __cinit__(self, Level level not None):
        cdef vector[double] workspace
        cdef vector[int] path
        cdef Graph graph
        cdef int sentence, at
        self.level = level
        with nogil:
            for sentence in range(<int>level.sentences.size()):
                self.sentence, graph = sentence, level.graph(sentence)
                if graph.states:
                    best_path(graph, workspace, path)
                    for at in path:
                        if graph.arcs[at].segment != NONE:
                            self.descend(Element(0, graph.arcs[at].segment, NONE, level.rank, 0, False))

    @property
    def tokens(self):
        return borrowed(self, self._tokens.data(), self._tokens.size() * sizeof(Token), TOKEN)

    @property
    def words(self):
        return borrowed(self, self._words.data(), self._words.size() * sizeof(Word), WORD)

    @property
    def groups(self):
        return borrowed(self, self._groups.data(), self._groups.size() * sizeof(Group), GROUP)

    cdef int descend(self, Element top) except -1 nogil:
        cdef Frame* frame
        self.enter(top)
        while self.stack.size():
            frame = &self.stack.back()
            if frame.next_element < (<Level>self.level.ranks[frame.rank]).choice[frame.segment].end:
                frame.next_element += 1
                self.enter((<Level>self.level.ranks[frame.rank]).elements[frame.next_element - 1])
            else:
                self.leave()
        return 0

    cdef int enter(self, Element element) except -1 nogil:
        cdef void* level = self.level.ranks[element.rank]
        cdef Segment* segment = &(<Level>level).segments[element.segment]
        cdef int first = self._words.size(), start = (<Level>level).choice[element.segment].start
        cdef Frame frame = Frame(element.rank, element.segment, start, NONE, first, first, element.head)
        if start == (<Level>level).choice[element.segment].end:
            self.add_word(element, segment)
        if element.rank == SYNT and segment.stype != NONE:
            frame.group = self._groups.size()
            self._groups.push_back(Group(SYNT, element.segment, segment.stype, self.depth, first, first, first))
            self.depth += 1
        self.stack.push_back(frame)
        return 0

    cdef int add_word(self, Element element, Segment* segment) except -1 nogil:
        if self._words.size() >= MAX_WORDS:
            with gil:
                raise MacaonError(f"the best path has over {MAX_WORDS:,} words; split the document")
        if element.part < 2 or self._tokens.empty() or self._tokens.back().segment != element.segment:
            self._tokens.push_back(
                Token(segment.start, segment.end, self.sentence, element.rank, element.segment, self._words.size())
            )
        cdef bint is_part = element.part and self.stack.size() and self.stack.back().rank == LEX
        self._words.push_back(
            Word(self._tokens.size() - 1, element.form if is_part else NONE, NONE, WHOLE, NONE, NONE, NONE)
        )
        return 0

    cdef int leave(self) except -1 nogil:
        cdef Frame frame = self.stack.back()
        self.stack.pop_back()
        if frame.group != NONE:
            self._groups[frame.group].end, self._groups[frame.group].head = self._words.size(), frame.head
            self.depth -= 1
        if frame.rank == MORPHO:
            self.tag_words(frame)
        if self.stack.size() and (frame.is_head or frame.first_word == self.stack.back().first_word):
            self.stack.back().head = frame.head
        return 0

    cdef int tag_words(self, Frame frame) except -1 nogil:
        cdef Segment cat = (<Level>self.level.ranks[<int>MORPHO]).segments[frame.segment]
        cdef int count = self._words.size() - frame.first_word, at
        cdef Reading reading
        cdef Word* word
        if count > 1:
            self._groups.push_back(
                Group(MORPHO, frame.segment, cat.stype, self.depth, frame.first_word, self._words.size(), frame.head)
            )
        for at in range(count):
            word = &self._words[frame.first_word + at]
            word.cat, word.index, word.tag = frame.segment, at if count > 1 else WHOLE, cat.stype
        for at in range(cat.reading_end - 1, cat.reading_start - 1, -1):  # the first reading of a word is its best
            reading = (<Level>self.level.ranks[<int>MORPHO]).readings[at]
            if 0 <= reading.word < count if count > 1 else reading.word == WHOLE:
                word = &self._words[frame.first_word + max(reading.word, 0)]
                word.lemma, word.feats = reading.lemma, reading.feats
                if reading.tag != NONE:
                    word.tag = reading.tag
        return 0

    cdef Text form(self, size_t token) noexcept nogil:
        cdef void* level = self.level.ranks[self._tokens[token].rank]
        return (<Level>level).strings.get((<Level>level).segments[self._tokens[token].segment].form)

    def spelled(self):
        """A text for the tokens, and their (start, end) in it, for a lattice that has no text of its own."""
        cdef list pieces = [], spans = []
        cdef size_t token
        cdef Py_ssize_t length = 0
        cdef Text form
        for token in range(self._tokens.size()):
            form = self.form(token)
            if token and not (
                self._tokens[token - 1].sentence == self._tokens[token].sentence and is_glued(self.form(token - 1), form)
            ):
                pieces.append(" ")
                length += 1
            pieces.append(form.data[:form.size].decode("utf-8", "surrogatepass") or "_")
            spans.append((length, length + len(pieces[len(pieces) - 1])))
            length += len(pieces[len(pieces) - 1])
        return "".join(pieces), np.array(spans, "i4").reshape(-1, 2)

    def spans(self, Py_ssize_t length):
        """The (start, end) of the tokens in a text of this length, or None unless they follow each other there."""
        cdef vector[int] bounds
        cdef Token token
        cdef double reached = 0
        for token in self._tokens:
            if not (reached <= token.start and token.start + 1 <= token.end <= length):
                return None
            bounds.push_back(<int>token.start)
            bounds.push_back(<int>token.end)
            reached = token.end
        return copied(bounds.data(), bounds.size() * sizeof(int), "i4").reshape(-1, 2)

    def column(self, str field, convert):
        """`convert` of each token's "tag", "lemma" or "feats", called once for each distinct string; 0 for none.

        A contraction has the tag of its first word, and the lemmas and the features of all, joined by a space.
        """
        cdef int place = ("tag", "lemma", "feats").index(field), name, other
        cdef vector[unsigned long long] values, converted
        cdef size_t token, last
        values.assign(self._tokens.size(), 0)
        if self.level.ranks[<int>MORPHO] == NULL:
            return copied(values.data(), values.size() * 8, "u8")
        cdef Strings strings = (<Level>self.level.ranks[<int>MORPHO]).strings
        converted.assign(strings.size, 0)
        for token in range(self._tokens.size()):
            name = self.name(self._tokens[token].word, place)
            last = self._tokens[token + 1].word if token + 1 < self._tokens.size() else self._words.size()
            if name == NONE:
                continue
            if place and last > <size_t>self._tokens[token].word + 1:
                names = [strings.decoded(self.name(other, place)) for other in range(self._tokens[token].word, <int>last)]
                values[token] = convert(" ".join(filter(None, names)))
            else:
                if converted[name] == 0:
                    converted[name] = convert(strings.decoded(name))
                values[token] = converted[name]
        return copied(values.data(), values.size() * 8, "u8")

    cdef inline int name(self, int word, int place) noexcept:
        return self._words[word].tag if place == 0 else self._words[word].lemma if place == 1 else self._words[word].feats


def cut_text(str text not None, const int[:, ::1] spans):
    """spaCy's words and trailing spaces for these tokens. What lies between them becomes tokens too."""
    cdef list words = [], spaces = []
    cdef Py_ssize_t token, reached = 0, start, end, following, length = len(text), count = spans.shape[0]
    if count and spans.shape[1] != 2:
        raise ValueError("spans are pairs")
    for token in range(count):
        start, end = spans[token, 0], spans[token, 1]
        following = spans[token + 1, 0] if token + 1 < count else length
        if not reached <= start < end <= following <= length:
            raise ValueError("spans must follow each other within the text")
        if start > reached:
            words.append(text[reached:start])
            spaces.append(False)
        reached = end + (end < following and text[end] == " ")
        words.append(text[start:end])
        spaces.append(reached > end)
    if reached < length:
        words.append(text[reached:])
        spaces.append(False)
    return words, spaces
