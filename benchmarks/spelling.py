"""The speller against Hunspell and SymSpell: python benchmarks/spelling.py TYPOS.jsonl HUNSPELL_DICTIONARY

Needs `pip install chunspell symspellpy wordfreq`, and a French dictionary such as /usr/share/hunspell/fr_FR. Each
line of TYPOS has a sentence with one error: `before`, `wrong`, `after`, and the `right` word, of some `kind`.
Each corrector gets every sentence with and without its error, once, so no cache is warm.
"""

import argparse
import json
import re
import time
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path

import wordfreq
from hunspell import Hunspell
from symspellpy import SymSpell, Verbosity

import macaon_spacy

Corrector = Callable[[str], str]
WORD = re.compile(r"\w+(?:-\w+)*")


def by_word(is_known: Callable[[str], bool], suggest: Corrector) -> Corrector:
    """As ours does, a peer leaves capitalised and short words alone, and remembers its answers."""

    @cache
    def corrected(word: str) -> str:
        return word if len(word) < 3 or not word.islower() or is_known(word) or is_known(word + "'") else suggest(word)

    return lambda text: WORD.sub(lambda match: corrected(match[0]), text)


def peers(dictionary: Path) -> dict[str, Corrector]:
    hunspell, symspell = Hunspell(dictionary.name, hunspell_data_dir=str(dictionary.parent)), SymSpell()
    # SymSpell takes any listed string for a word, so it gets the frequent ones that Hunspell accepts.
    for word, frequency in wordfreq.get_frequency_dict("fr", "large").items():
        if hunspell.spell(word):
            symspell.create_dictionary_entry(word, round(1e10 * frequency))

    def closest(word: str) -> str:
        return str(symspell.lookup(word, Verbosity.TOP, include_unknown=True)[0].term)

    def is_listed(word: str) -> bool:
        return all(part in symspell.words for part in word.split("-")) or bool(hunspell.spell(word))

    return {
        "Hunspell, first suggestion": by_word(hunspell.spell, lambda word: next(iter(hunspell.suggest(word)), word)),
        "SymSpell, closest word": by_word(is_listed, closest),
        "SymSpell, with cuts": by_word(is_listed, lambda word: symspell.lookup_compound(word, 2)[0].term),
    }


def words(text: str) -> Counter[str]:
    return Counter(re.findall(r"\w+", text.lower()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("typos", type=Path)
    parser.add_argument("dictionary", type=Path)
    arguments = parser.parse_args()
    cases = [json.loads(line) for line in arguments.typos.read_text(encoding="utf-8").splitlines()]
    wrong, right = ([case["before"] + case[key] + case["after"] for case in cases] for key in ("wrong", "right"))
    nlp = macaon_spacy.load("noisy")
    nlp("Bonjour.")  # opens the model
    correctors = {"macaon_spacy, whole noisy profile": lambda text: nlp(text)._.corrected_text}
    print("| Corrector | Repaired | Without cut or joined words | Harmed | Time over ours |\n|---|--:|--:|--:|--:|")
    times = []
    for name, correct in (correctors | peers(arguments.dictionary)).items():
        start = time.process_time()
        results = {text: words(correct(text)) for text in dict.fromkeys(wrong + right)}
        times.append(time.process_time() - start)
        repairs = [
            not (words(good) - words(bad) - results[bad]) and not results[bad] & (words(bad) - words(good))
            for bad, good in zip(wrong, right, strict=True)
        ]
        simple = [done for done, case in zip(repairs, cases, strict=True) if case["kind"] not in ("split", "join")]
        harmed = sum((words(text) - results[text]).total() for text in set(right))
        shares = sum(repairs) / len(cases), sum(simple) / len(simple), harmed / words(" ".join(set(right))).total()
        print(f"| {name} |", *(f"{100 * share:.2f} |" for share in shares), f"{times[-1] / times[0]:.2f} |")


if __name__ == "__main__":
    main()
