"""`nlp.tokenizer` of our profiles: makes the Doc, and marks its tokens as ours to revise."""

from collections.abc import Mapping

from spacy.tokens import Doc
from spacy.vocab import Vocab

from macaon_spacy.lattice.analysis import layout_of
from macaon_spacy.lattice.data import Draft, LatticeData
from macaon_spacy.model.folder import Resource
from macaon_spacy.pipeline.binding import Binding
from macaon_spacy.pipeline.projection import Projector
from macaon_spacy.pipeline.storage import StoresTables
from macaon_spacy.pipeline.updating import new_doc
from macaon_spacy.stages.segmenter import Segmenter
from macaon_spacy.stages.tokenizer import Tokenizer


class TextTokenizer(StoresTables):
    def __init__(self, vocab: Vocab) -> None:
        self.vocab, self._projector = vocab, Projector(vocab)
        self._segmenter, self._tokenizer = Segmenter(), Tokenizer()
        self._stages = (self._segmenter, self._tokenizer)

    def _use(self, tables: Mapping[str, Resource]) -> None:
        self._stages = self._segmenter, self._tokenizer = Segmenter(model=tables), Tokenizer(model=tables)

    def __call__(self, text: str) -> Doc:
        return self._doc(LatticeData.of_text(text))

    def _doc(self, data: LatticeData) -> Doc:
        """For a lattice that has only a text. Sentences and levels are the components' work, so it gets a draft."""
        text = data.text or ""
        bounds = data.bounds if data.segmented or not text else self._segmenter.bounds(text)
        atoms = self._tokenizer.atoms(text, bounds)
        layout = layout_of(data, atoms)
        doc = new_doc(self._projector, layout)
        draft = Draft(self._segmenter.grammar, self._tokenizer.grammar, bounds, atoms)
        Binding(data._replace(draft=draft), True, frozenset(), layout.offsets()).attach(doc)
        return doc
