from collections.abc import Callable
from typing import TypeVar

from macaon_spacy.lattice.validation import Rows

_T = TypeVar("_T")

class WordRows:
    def __init__(self, width: int) -> None: ...
    def __len__(self) -> int: ...
    def columns(self, forms: list[str], work_out: Callable[[str], tuple[list[int], _T]]) -> tuple[Rows, list[_T]]: ...
