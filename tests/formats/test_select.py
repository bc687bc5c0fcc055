"""Annotation inside the user's own XML."""

import io

import pytest
from formats.helpers import annotated, read, valid, written
from lxml import etree

import macaon_spacy
from macaon_spacy import MacaonError

DOCUMENT = """<?xml version="1.0"?>
<?xml-model href="tei.rng"?>
<!DOCTYPE TEI [<!ENTITY ville "Marseille">]>
<!-- avant -->
<TEI xmlns="http://www.tei-c.org/ns/1.0" xmlns:x="urn:x">
 <teiHeader><p>En-tête.</p></teiHeader>
 <p x:n="1" xml:id="p1">Il <hi>v</hi>it<!-- c --> à &ville;<note>Voir <p>la carte.</p></note>.<?pi ?>
 <![CDATA[1 < 2]]></p>
 <p/>	<x:p>Elle&#13;dort.</x:p>
</TEI>
<!-- après -->
"""


def selected(content, parts="p", **options):
    output = io.BytesIO()
    macaon_spacy.select(io.BytesIO(content.encode()) if isinstance(content, str) else content, output, parts, **options)
    return output.getvalue().decode()


def unselected(content):
    output = io.BytesIO()
    macaon_spacy.unselect(io.BytesIO(content.encode()), output)
    return output.getvalue()


def texts(content, parts="p", **options):
    return [data.text for data in read(valid(selected(content, parts, **options)))]


def canonical(content):
    return etree.tostring(etree.parse(io.BytesIO(content)), method="c14n")


@pytest.mark.parametrize("through", ["macaon", "json"])
def test_the_document_comes_back(through):
    marked = written(map(annotated, read(selected(DOCUMENT))), through)
    assert canonical(unselected(valid(written(read(marked), "macaon")))) == canonical(DOCUMENT.encode())


def test_through_docs(nlp):
    output = io.BytesIO()
    docs = list(nlp.pipe(macaon_spacy.read(io.BytesIO(selected(DOCUMENT).encode()), nlp.vocab)))
    assert [doc.text for doc in docs] == ["la carte.", "Il vit à Marseille. 1 < 2", "", "Elle dort."]
    macaon_spacy.write(docs, output)
    assert canonical(unselected(valid(output.getvalue().decode()))) == canonical(DOCUMENT.encode())
    with pytest.warns(UserWarning, match="only a part"):
        macaon_spacy.write(docs[1:], io.BytesIO())


@pytest.mark.parametrize(
    ("name", "parts", "words"),
    [
        ("corpus17_EDI_0001.xml", ["p"], "Quand ie ne ſerois pas nay"),
        ("corpus17_EDI_0012.xml", ["(//tei:p)[1]"], "donner vn Soleil pour deuiſe"),
        ("openedition_ejrieps-9683.xml", ["head", "(//tei:text//tei:p)[1]"], "Cet article interroge les rapports"),
        ("katabase_CAT_000059.xml", ["desc", "note"], "L. a. s. à Louis Desnoyers"),
        ("freedict_wol-fra.tei", ["(//tei:entry)[position() < 50]"], "aada n. habitude"),
    ],
)
def test_real_tei(shared, name, parts, words):
    path = shared / "formats/tei" / name
    lattices = list(map(annotated, read(valid(selected(path, parts)))))
    assert words in " ".join(data.text for data in lattices)
    assert canonical(unselected(written(lattices, "macaon"))) == canonical(path.read_bytes())


@pytest.mark.parametrize(
    ("inner", "text"),
    [
        ("<hi>L</hi>e 3<hi>e</hi><hi> </hi>jour", "Le 3e jour"),
        ('un exem\n   <lb break="no"/>\n ple', "un exemple"),
        ("un<lb/>exemple", "un exemple"),
        ("un exem¬\n<lb/>ple", "un exemple"),
        ('un exem<pb break="no"/>\n<fw>12 TITRE</fw>\n<lb/>ple', "un exemple"),
        ("un mot<note>Voir <hi>plus</hi> bas.</note> suit", "un mot suit"),
        ("il <choice> <sic>et</sic> <corr>est</corr> </choice> là", "il est là"),
        ("<orth>abal</orth><pos>v</pos><quote>prêter</quote>", "abal v prêter"),
        ("Voici<list><item>un</item><item>deux</item></list>", "Voici\n\nun\n\ndeux"),
        ("un exem\u00ad\n<lb/>ple", "un exemple"),
        ("un <app> <rdg>mal</rdg> <lem>bon</lem> </app>heur", "un bonheur"),
        ('vers <w>le</w><w part="I">ma</w><w part="F">tin</w>', "vers le matin"),
        ("12\u00a0500", "12\u00a0500"),
    ],
)
def test_running_text_and_its_map(inner, text):
    content = f"<doc><p>{inner}</p></doc>"
    assert texts(content) == [text]
    original, mapped = etree.fromstring(content).xpath("string(p)"), ""
    marked = written(map(annotated, read(selected(content))), "macaon")
    for run in etree.fromstring(marked.encode()).iter("run"):
        start, offset, length = (int(run.get(name)) for name in ("start", "offset", "length"))
        mapped = mapped.ljust(start) + original[offset : offset + length]
    assert mapped == text.replace("\n", " ")


def test_ways_to_name_the_parts():
    assert texts(DOCUMENT, "x:p") == texts(DOCUMENT, "//y:p", namespaces={"y": "urn:x"}) == ["Elle dort."]
    assert texts(DOCUMENT, "//tei:teiHeader/tei:p") == ["En-tête."]
    assert texts("<p>a <note>b</note> <rem>c</rem></p>", skip=["rem"]) == ["a b"]


@pytest.mark.parametrize(
    ("parts", "message"),
    [("para", "no element matches"), ("//p[", "cannot use the XPath"), ("//z:p", "prefixes"), ("//@*", "other than")],
)
def test_bad_parts(parts, message):
    with pytest.raises(MacaonError, match=message):
        selected(DOCUMENT, parts)


def test_a_part_that_matches_nothing_is_announced():
    with pytest.warns(UserWarning, match="no element matches 'haed'"):
        assert texts("<p>a</p>", ["p", "haed"]) == ["a"]


def test_marking_twice_is_refused():
    with pytest.raises(MacaonError, match="marked already"):
        selected(selected(DOCUMENT))


def test_two_documents_in_one_output():
    lattices = read(selected(DOCUMENT)) + read(selected("<p>Deux.</p>"))
    with pytest.warns(UserWarning, match="precedes its root"):
        content = valid(written(lattices, "macaon"))
    assert [data.text for data in read(content)] == [data.text for data in lattices]


@pytest.mark.parametrize(
    "template",
    [
        '<!DOCTYPE p [<!ENTITY e SYSTEM "{folder}/text.txt">]><p>a &e; b</p>',
        '<!DOCTYPE p SYSTEM "{folder}/entities.dtd"><p>a &e; b</p>',
        '<!DOCTYPE p SYSTEM "{folder}/entities.dtd"><p n="&e;">a b</p>',
        '<!DOCTYPE p [<!ENTITY % d SYSTEM "{folder}/entities.dtd"> %d;]><p>a &e; b</p>',
        "<p>a &e; b</p>",
    ],
)
def test_an_entity_from_outside_is_neither_read_nor_dropped(template, tmp_path):
    (tmp_path / "text.txt").write_text("dehors")
    (tmp_path / "entities.dtd").write_text('<!ENTITY e "dehors">')
    content = template.format(folder=tmp_path.as_uri())
    for attempt in (selected, read):
        with pytest.raises(MacaonError, match=r"line 1.*external entities are never opened"):
            attempt(content)


def test_entity_expansion_is_bounded():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(7))
    with pytest.raises(MacaonError, match=r"cannot parse the XML.*entit"):
        selected(f'<!DOCTYPE p [<!ENTITY e0 "ha">{entities}]><p>&e7;</p>')


def test_nesting():
    assert texts("<p>" + "<hi>" * 200 + "a" + "</hi>" * 200 + "</p>") == ["a"]
    with pytest.raises(MacaonError, match="depth"):
        selected("<p>" + "<hi>" * 5000 + "a" + "</hi>" * 5000 + "</p>")
