"""Small inputs, and a picture read back from its SVG."""

import io
import random
from typing import NamedTuple

from lxml import etree

import macaon_spacy

SENTENCE = "Il mange une pomme de terre cuite."
MARKUP = "Le </script><img src=x onerror=\"document.title='run'\"> &amp; <b>chat</b> ]]> \\N \x00\x1b\u202e dort"
SVG = "{http://www.w3.org/2000/svg}"


class Box(NamedTuple):
    level: str
    words: str
    figures: str | None
    kinds: frozenset[str]
    x: int
    y: int
    width: int
    height: int
    element: etree._Element

    def overlaps(self, other):
        across = self.x < other.x + other.width and other.x < self.x + self.width
        return across and self.y < other.y + other.height and other.y < self.y + self.height


class Drawn:
    def __init__(self, svg):
        self.root, self.boxes, self.captions = etree.fromstring(svg.encode()), [], {}
        for level in self.root.xpath("//*[starts-with(@class, 'level ')]"):
            name = level.get("class").split()[1]
            self.captions[name] = level.find(f"{SVG}text")[1].text
            for box in level.findall(f"{SVG}g"):
                words, figures = [*map(text_of, box.findall(f"{SVG}text")), None][:2]
                sides = (int(box.find(f"{SVG}rect").get(side)) for side in ("x", "y", "width", "height"))
                self.boxes.append(Box(name, words, figures, frozenset(box.get("class").split()), *sides, box))

    def texts(self, kind):
        return [text_of(each) for each in self.root.xpath(f"//*[@class='{kind}']")]

    def words(self, level, kind="box"):
        boxes = (box for box in self.boxes if box.level == level and kind in box.kinds)
        return [box.words for box in sorted(boxes, key=lambda box: (box.x, box.y))]

    def box(self, level, words):
        [box] = [box for box in self.boxes if (box.level, box.words) == (level, words)]
        return box

    def below(self, box, kind="best"):
        numbers = box.element.get(f"data-{kind}", "").split()
        return {(each.level, each.words) for each in self.boxes if each.element.get("data-segment") in numbers}


def text_of(element):
    return " ".join("".join(element.itertext()).split())


def written(docs, format, **options):
    stream = io.BytesIO()
    macaon_spacy.write(docs, stream, format, **options)
    return stream.getvalue().decode()


def drawn(docs, **options):
    return Drawn(written(docs, "svg", **options))


def dense_arcs(slots=20, states=10, words=28):
    """Like a recogniser's: over 50,000 arcs, with each word repeated for each of its contexts."""
    rng, last = random.Random(0), slots - 1
    return [
        (
            slot * states + before,
            (slot + 1) * states + after,
            f"mot{word}",
            -rng.uniform(0, 9),
            slot / 4,
            (slot + 1) / 4,
        )
        for slot in range(slots)
        for before in range(states if slot else 1)
        for after in range(states if slot < last else 1)
        for word in range(words)
    ]
