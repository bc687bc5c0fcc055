from macaon_spacy._kernels.level import Level
from macaon_spacy.lattice.additions import Addition

def with_additions(atoms: Level, additions: list[Addition], extras: dict[int, str]) -> Level: ...
