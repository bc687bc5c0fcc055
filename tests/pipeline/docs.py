"""What the pipeline tests compare, and how they run a fresh interpreter."""

import subprocess
import sys

TEXT = "L'oncle du maire a-t-il 12 500 pommes de terre ?\n\nIl va au marché.  Rendez-vous à 20h30 !"
# The recogniser prefers "son", and the tagger "sont".
ARCS = [
    (0, 1, "ils", 0.0, 0.0, 0.25),
    (1, 2, "son", -1.0, 0.25, 0.5),
    (1, 2, "sont", -1.1, 0.25, 0.5),
    (2, 3, "partis", 0.0, 0.5, 1.0),
]


def annotations(doc):
    tokens = [(t.text_with_ws, t.pos_, t.tag_, t.lemma_, str(t.morph), t.is_sent_start) for t in doc]
    return tokens, {name: [(each.start, each.end, each.label_) for each in group] for name, group in doc.spans.items()}


def hypotheses(lattice):
    def described(segment):
        parts = [(each.weight, [child.id for child in each.segments]) for each in segment.sequences]
        return segment.id, segment.form, segment.stype, segment.start, segment.end, segment.readings, parts

    return [
        (
            sentence.text,
            name,
            [(arc.source, arc.target, arc.segment and arc.segment.id, arc.weight) for arc in sentence[name].arcs],
            list(map(described, sentence[name].segments)),
        )
        for sentence in lattice
        for name in sentence.levels
    ]


def everything(doc):
    return annotations(doc), hypotheses(doc._.lattice), [stamp.module for stamp in doc._.lattice.stamps]


def output_of(program, *arguments):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr[-2000:]
    return result.stdout
