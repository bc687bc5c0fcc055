"""Every grouping of tokens into lexical units, by dynamic programming over the lattice.

Contractions are opened first (du: de + le), so that a compound may start or end inside one. Then,
from each state, the lattice is walked together with a trie of word sequences. Where one compound has
several alignments between the same two states, the best one is kept.
"""

cimport cython
from cython.operator cimport dereference
from libcpp.map cimport map
from libcpp.string cimport string
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from .arrays cimport address
from .graph cimport Arc, Graph, add_arc, graph_of, index_sources, normalise
from .level cimport LEX, PRELEX, WHOLE, Element, Level, Reading, level_over, require_rank
from .strings cimport LOWER, NONE, Strings, Text, append_lower, is_glued, text_of


@cython.final
cdef class Units:
    """A trie over lower-case words. Nodes are numbered breadth first, so branch k leads to node k + 1."""

    cdef object table
    cdef Strings words, labels, contractions
    cdef const int* branch_start
    cdef const int* branch_word
    cdef const int* root_child  # by word
    cdef const int* head  # by node, like the next three
    cdef const int* needs_capital
    cdef const int* inner_start
    cdef const int* entry_start
    cdef const int* inner_tag
    cdef const int* entry_tag
    cdef const int* entry_lemma
    cdef const int* entry_feats
    cdef const float* entry_weight
    cdef const int* halves  # by contraction: two words for each Case
    cdef const int* also_whole

    def __cinit__(self, table):
        self.table = table
        self.words, self.labels = Strings.mapped(table, "words"), Strings.mapped(table, "labels")
        self.contractions = Strings.mapped(table, "contractions")
        nodes, entries, labels = table.length("branch_word") + 1, table.length("entry_tag"), self.labels.size
        self.branch_word = <const int*>address(table.indices("branch_word", self.words.size))
        self.branch_start = <const int*>address(table.offsets("branch_start", nodes - 1, nodes))
        self.root_child = <const int*>address(table.indices("root_child", nodes, self.words.size, optional=True))
        self.head = <const int*>address(table.values("head", "i4", nodes))
        self.needs_capital = <const int*>address(table.values("needs_capital", "i4", nodes))
        self.inner_tag = <const int*>address(table.indices("inner_tag", labels))
        self.inner_start = <const int*>address(table.offsets("inner_start", table.length("inner_tag"), nodes))
        self.entry_start = <const int*>address(table.offsets("entry_start", entries, nodes))
        self.entry_tag = <const int*>address(table.indices("entry_tag", labels))
        self.entry_lemma = <const int*>address(table.indices("entry_lemma", labels, entries, optional=True))
        self.entry_feats = <const int*>address(table.indices("entry_feats", labels, entries, optional=True))
        self.entry_weight = <const float*>address(table.values("entry_weight", "f4", entries))
        self.halves = <const int*>address(table.indices("halves", labels, 6 * self.contractions.size))
        self.also_whole = <const int*>address(table.values("also_whole", "i4", self.contractions.size))

    cdef int child(self, int node, int word) noexcept nogil:
        if word == NONE:
            return NONE
        if node == 0:
            return self.root_child[word]
        cdef int low = self.branch_start[node], high = self.branch_start[node + 1], middle
        while low < high:
            middle = low + (high - low) // 2
            if self.branch_word[middle] == word:
                return middle + 1
            if self.branch_word[middle] < word:
                low = middle + 1
            else:
                high = middle
        return NONE

    cdef inline bint has_entries(self, int node) noexcept nogil:
        return node != NONE and self.entry_start[node + 1] > self.entry_start[node]


cdef struct Word:  # an atom, or half of one
    int atom
    int part
    int form  # in the new level
    bint capital
    int keys[2]  # in the user's trie and in the model's
    int unit  # the segment for this word alone, once made

cdef struct Step:  # the best way through some words to a state
    double weight
    int state
    int node
    int word  # NONE after an empty arc
    int previous
    int source  # the trie that it is in

cdef enum:
    USER
    MODEL


def group(Level atoms not None, Units model not None, Units user not None, bint caseless):
    """The lexical level. Weights pass through unchanged."""
    require_rank(atoms, PRELEX)
    cdef _Lexer lexer = _Lexer()
    cdef int sentence
    lexer.atoms, lexer.model, lexer.user, lexer.caseless = atoms, model, user, caseless
    lexer.tries[<int>USER], lexer.tries[<int>MODEL] = <void*>user, <void*>model
    lexer.units = level_over(atoms, LEX)
    lexer.unit_type, lexer.compound_type = lexer.units.strings.add("ulex"), lexer.units.strings.add("compound")
    with nogil:
        for sentence in range(<int>atoms.sentences.size()):
            lexer.add_sentence(sentence)
    return lexer.units.seal()


@cython.final
cdef class _Lexer:
    cdef Level atoms, units
    cdef Units model, user
    cdef void* tries[2]
    cdef bint caseless
    cdef int unit_type, compound_type
    cdef vector[Word] words
    cdef vector[int] word_start, first_arc, inner
    cdef vector[Arc] word_arcs, arcs, unlikely
    cdef vector[Step] steps, complete
    cdef map[pair[int, int], Step] frontier
    cdef string key, form

    cdef int add_sentence(self, int sentence) except -1 nogil:
        cdef Graph graph = self.atoms.graph(sentence)
        cdef int state, at, states = self.open_contractions(sentence, graph) if graph.states else 0
        cdef Arc arc
        index_sources(graph_of(self.word_arcs, states), self.first_arc)
        for state in range(states):
            # Arcs of equal weight: their order makes likely compounds win, longest first, and unlikely ones lose.
            self.add_compounds(state)
            for at in range(self.first_arc[state], self.first_arc[state + 1]):
                arc = self.word_arcs[at]
                add_arc(self.arcs, state, arc.target, self.simple_unit(arc.segment), arc.weight)
            self.arcs.insert(self.arcs.end(), self.unlikely.begin(), self.unlikely.end())
            self.unlikely.clear()
        self.word_arcs.clear()
        return self.units.add_sentence(self.arcs, states, 0, states - 1)

    cdef int open_contractions(self, int sentence, Graph graph) except -1 nogil:
        """Fill `word_arcs`, whose segments are `words`. Returns the number of states."""
        cdef int base = self.atoms.sentences[sentence].segment_start, states = graph.states, at, word
        cdef Arc arc
        self.words.clear()
        self.word_start.assign(1, 0)
        for at in range(base, self.atoms.sentences[sentence].segment_end):
            self.add_words(at)
            self.word_start.push_back(self.words.size())
        for at in range(graph.size):
            arc = graph.arcs[at]
            if arc.segment == NONE:
                add_arc(self.word_arcs, arc.source, arc.target, NONE, arc.weight)
                continue
            for word in range(self.word_start[arc.segment - base], self.word_start[arc.segment - base + 1]):
                if self.words[word].part == 0:
                    add_arc(self.word_arcs, arc.source, arc.target, word, arc.weight)
                elif self.words[word].part == 1:
                    add_arc(self.word_arcs, arc.source, states, word, arc.weight)
                    add_arc(self.word_arcs, states, arc.target, word + 1, 0)
                    states += 1
        return normalise(self.word_arcs, states, 0, graph.states - 1)

    cdef int add_words(self, int atom) except -1 nogil:
        cdef Text form = self.atoms.strings.get(self.atoms.segments[atom].form)
        cdef int part
        self.key.clear()
        cdef int case = append_lower(self.key, form)
        cdef int contraction = self.model.contractions.find(text_of(self.key))
        if contraction == NONE:
            return self.add_word(atom, 0, form)
        for part in range(2):
            self.add_word(atom, part + 1, self.model.labels.get(self.model.halves[6 * contraction + 2 * case + part]))
        if self.model.also_whole[contraction] or self.user.words.size and self.is_user_word(form):
            self.add_word(atom, 0, form)
        return 0

    cdef bint is_user_word(self, Text form) except -1 nogil:
        self.key.clear()
        append_lower(self.key, form)
        return self.user.has_entries(self.user.child(0, self.user.words.find(text_of(self.key))))

    cdef int add_word(self, int atom, int part, Text form) except -1 nogil:
        cdef Word word
        self.key.clear()
        word.capital = append_lower(self.key, form) != LOWER or self.caseless
        word.atom, word.part, word.form, word.unit = atom, part, self.units.strings.intern(form), NONE
        word.keys[<int>USER] = self.user.words.find(text_of(self.key)) if self.user.words.size else NONE
        word.keys[<int>MODEL] = self.model.words.find(text_of(self.key))
        self.words.push_back(word)
        return 0

    cdef int simple_unit(self, int index) except -2 nogil:
        if index == NONE:
            return NONE
        cdef Word* word = &self.words[index]
        cdef int node
        if word.unit == NONE:
            self.inner.assign(1, index)
            word.unit = self.add_unit(word.form, NONE, NONE)
            node = self.user.child(0, word.keys[<int>USER])
            if self.user.has_entries(node) and (word.capital or not self.user.needs_capital[node]):
                self.add_readings(self.user, node)
        return word.unit

    cdef int add_unit(self, int form, int stype, int head) except -1 nogil:
        """A segment over the words of `inner`."""
        cdef int at
        cdef Word word
        cdef Element* element
        cdef int unit = self.units.add_segment(
            self.unit_type,
            stype,
            form,
            self.atoms.segments[self.words[self.inner.front()].atom].start,
            self.atoms.segments[self.words[self.inner.back()].atom].end,
        )
        self.units.add_sequence()
        for at in range(<int>self.inner.size()):
            word = self.words[self.inner[at]]
            element = self.units.add_element(PRELEX, word.atom, 0)
            element.part, element.head, element.form = word.part, at == head, word.form if word.part else NONE
        return unit

    cdef int add_readings(self, Units trie, int node) except -1 nogil:
        cdef int at
        for at in range(trie.entry_start[node], trie.entry_start[node + 1]):
            self.units.add_reading(
                Reading(
                    trie.entry_weight[at],
                    WHOLE,
                    self.units.strings.adopt(trie.labels, trie.entry_tag[at]),
                    self.units.strings.adopt(trie.labels, trie.entry_lemma[at]),
                    self.units.strings.adopt(trie.labels, trie.entry_feats[at]),
                )
            )
        for at in range(trie.inner_start[node], trie.inner_start[node + 1]):
            self.units.add_reading(
                Reading(0, at - trie.inner_start[node], self.units.strings.adopt(trie.labels, trie.inner_tag[at]), NONE, NONE)
            )
        return 0

    cdef int add_compounds(self, int state) except -1 nogil:
        cdef int at, from_user
        self.steps.clear()
        self.complete.clear()
        if self.user.words.size:
            self.search(state, USER)
        from_user = self.complete.size()
        self.search(state, MODEL)
        for at in range(<int>self.complete.size() - 1, -1, -1):
            if at < from_user or not self.is_overridden(self.complete[at], from_user):
                self.add_compound(state, self.complete[at])
        return 0

    cdef int search(self, int state, int source) except -1 nogil:
        cdef Step step
        self.steps.push_back(Step(0, state, 0, NONE, NONE, source))
        self.extend(self.steps.size() - 1)
        while not self.frontier.empty():
            step = dereference(self.frontier.begin()).second
            self.frontier.erase(self.frontier.begin())
            if step.word != NONE and self.steps[step.previous].node and (<Units>self.tries[source]).has_entries(step.node):
                self.complete.push_back(step)
            if (<Units>self.tries[source]).branch_start[step.node + 1] > (<Units>self.tries[source]).branch_start[step.node]:
                self.steps.push_back(step)
                self.extend(self.steps.size() - 1)
        return 0

    cdef int extend(self, int index) except -1 nogil:
        cdef Step step = self.steps[index], following
        cdef pair[int, int] place
        cdef Arc arc
        cdef int at
        for at in range(self.first_arc[step.state], self.first_arc[step.state + 1]):
            arc = self.word_arcs[at]
            following = Step(step.weight + arc.weight, arc.target, step.node, arc.segment, index, step.source)
            if arc.segment != NONE:
                following.node = (<Units>self.tries[step.source]).child(step.node, self.words[arc.segment].keys[step.source])
            if following.node > 0:  # an empty arc is followed only inside a compound
                place.first, place.second = arc.target, following.node if arc.segment != NONE else -following.node
                if not self.frontier.count(place) or following.weight > self.frontier[place].weight:
                    self.frontier[place] = following
        return 0

    cdef int collect_words(self, Step step, vector[int]& words) except -1 nogil:
        words.clear()
        while step.previous != NONE:
            if step.word != NONE:
                words.insert(words.begin(), step.word)
            step = self.steps[step.previous]
        return 0

    cdef bint is_overridden(self, Step step, int from_user) except -1 nogil:
        cdef vector[int] other
        cdef int at
        for at in range(from_user):
            if self.complete[at].state == step.state:
                self.collect_words(step, self.inner)
                self.collect_words(self.complete[at], other)
                if other == self.inner:
                    return True
        return False

    cdef int add_compound(self, int state, Step step) except -1 nogil:
        cdef int unit
        self.collect_words(step, self.inner)
        if (<Units>self.tries[step.source]).needs_capital[step.node] and not self.words[self.inner[0]].capital:
            return 0
        self.spell()
        unit = self.add_unit(
            self.units.strings.intern(text_of(self.form)),
            self.compound_type,
            (<Units>self.tries[step.source]).head[step.node],
        )
        self.add_readings(<Units>self.tries[step.source], step.node)
        if self.units.readings[self.units.segments[unit].reading_start].weight > 0:
            return add_arc(self.arcs, state, step.state, unit, step.weight)
        return add_arc(self.unlikely, state, step.state, unit, step.weight)

    cdef int spell(self) except -1 nogil:
        """The form of the words of `inner`, with contractions closed again."""
        cdef int at = 0, count = self.inner.size()
        cdef Text text
        self.form.clear()
        while at < count:
            text = self.units.strings.get(self.words[self.inner[at]].form)
            if self.words[self.inner[at]].part == 1 and at + 1 < count:
                text = self.atoms.strings.get(self.atoms.segments[self.words[self.inner[at]].atom].form)
                at += 1
            if self.form.size() and not is_glued(text_of(self.form), text):
                self.form.push_back(c" ")
            self.form.append(text.data, text.size)
            at += 1
        return 0
