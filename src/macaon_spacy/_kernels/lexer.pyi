from macaon_spacy._kernels.level import Level
from macaon_spacy.model.table import Table

class Units:
    def __init__(self, table: Table) -> None: ...

def group(atoms: Level, model: Units, user: Units, caseless: bool) -> Level: ...
