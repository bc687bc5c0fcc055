"""Finding spoken words in lattices, against the best path alone: python benchmarks/search.py FOLDER

The folder has lattices, NAME.slf.gz, and reference.tsv: a name, the words spoken and the recogniser's own answer. The
keywords are the content words of all the references, and each is looked for in every utterance. A hit is a keyword in
an utterance.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from spacy.language import Language
from spacy.matcher import Matcher
from spacy.tokens import Doc

import macaon_spacy

CONTENT = {"NOUN", "PROPN", "VERB", "ADJ", "ADV", "NUM"}
THRESHOLDS = (0.5, 0.1, 0.01, 0.001, 0.0)
PEER_PATHS = 100
# An utterance and a keyword.
Hit = tuple[str, str]


def content_words(nlp: Language, references: dict[str, str]) -> set[str]:
    return {token.lower_ for doc in nlp.pipe(references.values()) for token in doc if token.pos_ in CONTENT}


def on_paths(docs: dict[str, Doc], matcher: Matcher, level: str, count: int) -> set[Hit]:
    """spaCy's Matcher on each of the best paths."""
    hits = set()
    for name, doc in docs.items():
        for path in doc._.lattice[0][level].nbest(count):
            words = Doc(doc.vocab, " ".join(path.words).split())
            hits |= {(name, words[start].lower_) for _, start, _ in matcher(words)}
    return hits


def in_lattices(docs: dict[str, Doc], pattern: list[dict[str, object]], level: str, scale: float) -> dict[Hit, float]:
    """With the probability of the likeliest match."""
    hits: dict[Hit, float] = {}
    for name, doc in docs.items():
        for match in macaon_spacy.search(doc, pattern, level=level, scale=scale):
            hits.setdefault((name, match.text.lower()), match.probability)
    return hits


def row(label: str, hits: Iterable[Hit], spoken: set[Hit]) -> str:
    found = set(hits)
    right = len(found & spoken)
    recall, precision, f1 = right / len(spoken), right / max(len(found), 1), 2 * right / (len(found) + len(spoken))
    return f"| {label} | {100 * recall:.1f} | {100 * precision:.1f} | {100 * f1:.1f} |"


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    lines = [line.split("\t") for line in (folder / "reference.tsv").read_text("utf-8").splitlines()]
    references = {name: words for name, words, _ in lines}
    nlp = macaon_spacy.load("speech")
    heard = {name: next(macaon_spacy.read(folder / f"{name}.slf.gz", nlp.vocab)) for name in references}
    docs = dict(zip(heard, nlp.pipe(heard.values()), strict=True))
    keywords = content_words(nlp, references)
    spoken = {(name, each.lower_) for name, text in references.items() for each in nlp(text) if each.lower_ in keywords}
    pattern: list[dict[str, object]] = [{"LOWER": {"IN": sorted(keywords)}}]
    matcher = Matcher(nlp.vocab)
    matcher.add("keyword", [pattern])

    print(f"{len(docs)} utterances, {len(keywords)} keywords, {len(spoken)} to find\n")
    print("| Searched | Recall | Precision | F1 |\n|---|---|---|---|")
    answered = ((name, each.lower_) for name, _, answer in lines for each in nlp(answer) if each.lower_ in keywords)
    print(row("the recogniser's own answer", answered, spoken))
    print(row("the lattice's best path", on_paths(docs, matcher, "prelex", 1), spoken))
    print(row(f"its {PEER_PATHS} best paths", on_paths(docs, matcher, "prelex", PEER_PATHS), spoken))
    on_docs = ((name, doc[start].lower_) for name, doc in docs.items() for _, start, _ in matcher(doc))
    print(row("the Doc, after the speech profile", on_docs, spoken))
    flat = 1 / nlp.config["components"]["maca_tagger"]["input_scale"]
    for level, scale in (("prelex", 1.0), ("synt", 1.0), ("synt", flat)):
        hits = in_lattices(docs, pattern, level, scale)
        for threshold in THRESHOLDS:
            kept = (hit for hit, probability in hits.items() if probability >= threshold)
            print(row(f"`{level}`, scale {scale:.3g}, threshold {threshold:g}", kept, spoken))

    print(f"\n| Level | Seconds | Times the peer: the Matcher on the level's {PEER_PATHS} best paths |\n|---|---|---|")
    for level in ("prelex", "synt"):
        own = seconds(lambda level=level: in_lattices(docs, pattern, level, 1.0))
        peer = seconds(lambda level=level: on_paths(docs, matcher, level, PEER_PATHS))
        print(f"| `{level}` | {own:.2f} | {own / peer:.2f} |")


if __name__ == "__main__":
    main()
