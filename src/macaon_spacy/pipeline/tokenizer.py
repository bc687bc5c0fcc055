"""`nlp.tokenizer` of our profiles: makes the Doc, and marks its tokens as ours to revise."""

from spacy.tokens import Doc
from spacy.vocab import Vocab

from macaon_spacy.lattice.analysis import Analysis
from macaon_spacy.lattice.data import LatticeData
from macaon_spacy.pipeline.binding import Binding
from macaon_spacy.pipeline.projection import doc_of
from macaon_spacy.pipeline.storage import StoresTables
from macaon_spacy.stages.tokenizer import Tokenizer


class TextTokenizer(StoresTables):
    _stage: Tokenizer

    def __init__(self, vocab: Vocab) -> None:
        self.vocab, self._stage = vocab, Tokenizer()

    def __call__(self, text: str) -> Doc:
        return self._doc(LatticeData.of_text(text))

    def _doc(self, data: LatticeData) -> Doc:
        """For a lattice that has only a text. It stays without levels, which are the components' work."""
        doc = doc_of(self.vocab, Analysis(data, self._stage.atoms(data.text or "", data.bounds)))
        Binding(data, own_tokens=True).attach(doc)
        return doc
