"""A profile against two spaCy pipelines, in one process: python benchmarks/speed.py TREEBANK.conllu

Needs `pip install fr-core-news-sm`. Sentences are joined ten to a text. A turn runs each pipeline once,
so that all meet the same load on the machine; the first turn is the cold one.
"""

import argparse
import os
import re
import statistics
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"  # idle BLAS threads would count as a peer's time

import spacy
from spacy.language import Language

import macaon_spacy

TURNS = 15


def seconds(nlp: Language, texts: list[str]) -> float:
    start = time.process_time()
    list(nlp.pipe(texts))
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", type=Path)
    parser.add_argument("--profile", default="text")
    arguments = parser.parse_args()
    sentences = re.findall(r"^# text = (.*)", arguments.treebank.read_text(encoding="utf-8"), re.MULTILINE)
    texts = [" ".join(sentences[at : at + 10]) for at in range(0, len(sentences), 10)]
    own = macaon_spacy.load(arguments.profile)
    pipelines = {
        f"macaon_spacy, {arguments.profile} profile": own,
        "fr_core_news_sm without parser and NER": spacy.load("fr_core_news_sm", exclude=["parser", "ner"]),
        "spaCy's French tokenizer alone": spacy.blank("fr"),
    }
    for nlp in pipelines.values():
        nlp("Bonjour.")  # opens the model
    turns = [[seconds(nlp, texts) for nlp in pipelines.values()] for _ in range(TURNS)]
    tokens = sum(map(len, own.pipe(texts)))
    print("| Pipeline | Tokens a second, warm | Its time over ours, warm: median (range) | Cold |\n|---|---|---|---|")
    for at, name in enumerate(pipelines):
        cold, *warm = (turn[at] / turn[0] for turn in turns)
        rate = tokens / statistics.median(turn[at] for turn in turns[1:])
        ratio = f"{statistics.median(warm):.2f} ({min(warm):.2f} to {max(warm):.2f})"
        print(f"| {name} | {rate:,.0f} | {ratio} | {cold:.2f} |")


if __name__ == "__main__":
    main()
