"""A toy Spanish corpus of our own making, in each form that training reads."""

import json
from itertools import product

FINITE = "Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin"
MASCULINE, FEMININE = "Gender=Masc|Number=Sing", "Gender=Fem|Number=Sing"
# A word is its form, lemma, part of speech and features.
EL, LA = ("el", "el", "DET", MASCULINE), ("la", "el", "DET", FEMININE)
SUBJECTS = [
    [EL, ("gato", "gato", "NOUN", MASCULINE)],
    [LA, ("niña", "niño", "NOUN", FEMININE)],
    [("María", "María", "PROPN", "_")],
    [("Pedro", "Pedro", "PROPN", "_")],
]
VERBS = [(form, form + "r", "VERB", FINITE) for form in ("come", "mira", "cocina")]
DE = ("de", "de", "ADP", "_")
# The words, and the head of each among them.
OBJECTS = [
    ([EL, ("pan", "pan", "NOUN", MASCULINE)], [1, None]),
    ([LA, ("cocina", "cocina", "NOUN", FEMININE)], [1, None]),
    (
        [EL, ("queso", "queso", "NOUN", MASCULINE), DE, EL, ("mercado", "mercado", "NOUN", MASCULINE)],
        [1, None, 4, 4, 1],
    ),
    ([EL, ("dulce", "dulce", "NOUN", MASCULINE), DE, ("leche", "leche", "NOUN", FEMININE)], [1, None, 3, 1]),
]
RELATIONS = {"DET": "det", "ADP": "case", "NOUN": "nmod"}
LEXICON = f"# form, tag, lemma, features\nbebe\tVERB\tbeber\t{FINITE}\nperra\tNOUN\tperro\t{FEMININE}\n"
TEXT = "La niña cocina el queso del mercado. Pedro mira la cocina."
TAGS = "DET NOUN VERB DET NOUN ADP NOUN PUNCT PROPN VERB DET NOUN PUNCT".split()


def sentences():
    """The rows of each, with PARSEME's column, and its tree."""
    for subject, verb, (words, heads) in product(SUBJECTS, VERBS, OBJECTS):
        root = len(subject) + 1
        links = [(root - 1, "det")] * (root - 2) + [(root, "nsubj"), (0, "root")]
        links += [
            (root, "obj") if at is None else (root + 1 + at, RELATIONS[w[2]])
            for w, at in zip(words, heads, strict=True)
        ]
        rows = [
            [str(number), form, lemma, pos, "_", feats, str(head), relation, "_", "_", "*"]
            for number, ((form, lemma, pos, feats), (head, relation)) in enumerate(
                zip([*subject, verb, *words, (".", ".", "PUNCT", "_")], [*links, (root, "punct")], strict=True), 1
            )
        ]
        rows[0][1], rows[-2][9] = rows[0][1].capitalize(), "SpaceAfter=No"
        leaves = [f"({row[3]} {row[1]})" for row in rows]
        tree = (
            f"( (S (NP {' '.join(leaves[: root - 1])}) {leaves[root - 1]} (NP {' '.join(leaves[root:-1])}) (PUNCT .)))"
        )
        if words[-1][0] == "leche":
            rows[-4][10], rows[-3][10], rows[-2][10] = "1:NOUN|MWE|_", "1", "1"
        if words[-1][0] == "mercado":
            rows.insert(-4, [f"{len(rows) - 3}-{len(rows) - 2}", "del", *"________*"])
        yield (
            rows,
            tree.replace("(ADP de) (DET el)", "(ADP+DET del)").replace("dulce) (ADP de) (NOUN leche", "dulce_de_leche"),
        )


def text_of(rows):
    return " ".join(row[1] for row in rows).replace("del de el", "del").replace(" .", ".")


def treebank(columns=10):
    return "".join(
        f"# sent_id = s{number}\n# text = {text_of(rows)}\n"
        + "".join("\t".join(row[:columns]) + "\n" for row in rows)
        + "\n"
        for number, (rows, _) in enumerate(sentences())
    )


def entities(text):
    return [[at, at + 5, "PER"] for at in range(len(text)) if text[at : at + 5] in ("María", "Pedro")]


def write(folder):
    texts = [text_of(rows) for rows, _ in sentences()]
    articles = [" ".join(texts[first::8]) for first in range(8)]
    files = {
        "es.conllu": treebank(),
        "es.cupt": treebank(11),
        "es.mrg": "".join(tree + "\n" for _, tree in sentences()),
        "es.jsonl": "".join(json.dumps({"text": text, "entities": entities(text)}) + "\n" for text in articles),
        "es.tsv": LEXICON,
        "quick.toml": "[parser]\ncycles = 1\ngrammars = 2\n",
    }
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return folder
