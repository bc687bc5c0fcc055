"""What the XML reader and writer share: the vocabulary, characters that XML forbids, and markup that is not ours."""

import re
from collections.abc import Mapping
from html import escape
from typing import Any

from lxml import etree

from macaon_spacy.errors import MacaonError
from macaon_spacy.lattice.data import SCORES

Element = etree._Element
Leftover = dict[str, Any]

VERSION = 1
CORPUS = "macaon_corpus"
_PLACEHOLDER = "macaon_placeholder"
STAMPS = ("macaon_stamp", "maca_stamp")
# The attributes and the children that each of our elements has.
VOCABULARY = {
    name: (frozenset([*attributes.split(), "escaped"]), frozenset(children.split()))
    for name, (attributes, children) in {
        "macaon": ("version name unit scales", "macaon_stamp maca_stamp text sentence"),
        "macaon_stamp": ("module version date", ""),
        "maca_stamp": ("module version date timestamp", ""),
        "sentence": ("id", "text section"),
        "text": ("offset", ""),
        "section": ("type", "segments fsm"),
        "segments": ("", "segment"),
        "segment": ("id type stype form start end", "sequence reading"),
        "sequence": ("", "elt"),
        "elt": ("segref w head part form", ""),
        "reading": ("word tag lemma feats w", ""),
        "fsm": ("n", "start accept ltrans"),
        "start": ("n", ""),
        "accept": ("n w", ""),
        "ltrans": ("", "trans"),
        "trans": ("o d i w " + " ".join(SCORES), ""),
    }.items()
}
_ILLEGAL = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_HAS_ILLEGAL = re.compile(f"[{_ILLEGAL}]")
_TO_ESCAPE = re.compile(f"[{_ILLEGAL}\\\\]")
_PARSER_SETTINGS: dict[str, Any] = {
    "resolve_entities": "internal",
    "no_network": True,
    "load_dtd": False,
    "huge_tree": etree.LIBXML_VERSION >= (2, 11),  # before that, it also lifted the bound on entities
}


def pull_parser(**settings: Any) -> Any:
    """It never opens an external entity or DTD, and libxml2 bounds nesting and the growth of internal entities."""
    return etree.XMLPullParser(**_PARSER_SETTINGS, **settings)


def parse(xml: str) -> Element:
    element: Element = etree.fromstring(xml, etree.XMLParser(**_PARSER_SETTINGS))
    return element


def fail(element: Element, problem: str) -> MacaonError:
    return MacaonError(f"line {element.sourceline}: <{element.tag!s}> {problem}")


def new_element(parent: Element | None, tag: str, values: Mapping[str, str | None], text: str | None = None) -> Element:
    """If a value has characters that XML forbids, all are written with \\uXXXX escapes and `escaped="yes"`."""
    attributes = {name: value for name, value in values.items() if value is not None}
    try:
        element = etree.Element(tag, attributes)
        element.text = text
    except ValueError:
        element = etree.Element(tag)
        _set_escaped(element, attributes, text)
    if parent is not None:
        parent.append(element)
    return element


def _set_escaped(element: Element, attributes: Mapping[str, str], text: str | None) -> None:
    element.attrib.update({name: _escaped(value) for name, value in attributes.items()} | {"escaped": "yes"})
    element.text = text and _escaped(text)


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04X}", text)


def unescaped(element: Element, text: str | None) -> str | None:
    if text is None or element.get("escaped") is None:
        return text
    return re.sub(r"\\u([0-9A-F]{4})", lambda match: chr(int(match[1], 16)), text)


def string(element: Element, name: str) -> str | None:
    return unescaped(element, element.get(name))


def leftover(element: Element) -> Leftover:
    """The attributes and content that are not ours. Each piece of content comes after so many of our children."""
    names, children = VOCABULARY[str(element.tag)]
    found: Leftover = {}
    if not names.issuperset(element.keys()):
        found["attributes"] = {name: unescaped(element, value) for name, value in element.items() if name not in names}
    if element.tag == "text" or not (len(element) or element.text):
        return found
    pieces, position = [(0, _stray(element.text))], 0
    for child in element:
        position += child.tag in children and child.tag not in STAMPS  # stamps are added as the stages run
        foreign = "" if child.tag in children else etree.tostring(child, encoding="unicode", with_tail=False)
        pieces.append((position, foreign + _stray(child.tail)))
    if content := [[at, xml] for at, xml in pieces if xml]:
        found["content"] = content
    return found


def _stray(text: str | None) -> str:
    return escape(text.strip()) if text else ""


def restore(element: Element, kept: Leftover) -> None:
    """Put a leftover back. Call it after indenting, which would change the text of foreign elements."""
    added = kept.get("attributes", {})
    if element.get("escaped"):
        element.attrib.update({name: _escaped(value) for name, value in added.items()})
    elif any(map(_HAS_ILLEGAL.search, added.values())):
        _set_escaped(element, {**dict(element.items()), **added}, element.text)
    else:
        element.attrib.update(added)
    own = list(element)
    for position, xml in kept.get("content", ()):
        # A placeholder, so that loose text goes in as a tail wherever it stands.
        place = etree.SubElement(element, _PLACEHOLDER)
        if position < len(own):
            own[position].addprevious(place)
        fragment = parse(f"<fragment>{xml}</fragment>")
        place.text = fragment.text
        place.extend(fragment)
    etree.strip_tags(element, _PLACEHOLDER)
