from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.lexicon import Lexicon
from macaon_spacy.model.table import Table

class Agreement:
    def __init__(self, table: Table) -> None: ...

def analyse(cats: Level, lexicon: Lexicon, agreement: Agreement) -> Level: ...
