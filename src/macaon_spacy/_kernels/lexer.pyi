from macaon_spacy._kernels.level import Level
from macaon_spacy._kernels.units import Units

def group(atoms: Level, model: Units, user: Units, caseless: bool) -> Level: ...
