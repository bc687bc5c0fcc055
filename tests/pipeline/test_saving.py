"""Docs keep their lattices, and pipelines their tables, however they travel."""

import copy
import pickle

import pytest
import spacy
from pipeline.docs import ARCS, TEXT, everything
from spacy.tokens import Doc, DocBin

import macaon_spacy


def through_docbin(doc):
    [stored] = DocBin().from_bytes(DocBin(docs=[doc], store_user_data=True).to_bytes()).get_docs(doc.vocab)
    return stored


JOURNEYS = {
    "bytes": lambda doc: Doc(doc.vocab).from_bytes(doc.to_bytes()),
    "DocBin": through_docbin,
    "pickle": lambda doc: pickle.loads(pickle.dumps(doc)),
    "copy": lambda doc: doc.copy(),
    "deepcopy": copy.deepcopy,
}


def extensions(doc):
    tokens = [(token._.alternatives, token._.words, token._.start_time) for token in doc]
    return tokens, [(chunk.text, chunk._.head.i) for chunk in doc.noun_chunks], doc._.lattice.name


def sources(nlp):
    return [TEXT, macaon_spacy.from_arcs(ARCS, nlp.vocab, name="call"), ""]


@pytest.mark.parametrize("journey", JOURNEYS)
def test_a_doc_keeps_its_lattice(nlp, journey):
    for doc in map(nlp, sources(nlp)):
        back = JOURNEYS[journey](doc)
        assert (everything(back), extensions(back)) == (everything(doc), extensions(doc))
        assert back._.lattice.stamps == doc._.lattice.stamps


@pytest.mark.parametrize("journey", ["bytes", "DocBin", "copy"])
@pytest.mark.parametrize("done", [1, 3, 4])
def test_a_stored_doc_goes_on_through_the_later_stages(nlp, journey, done):
    for source, same in zip(sources(nlp), sources(nlp), strict=True):
        half = JOURNEYS[journey](nlp(source, disable=nlp.pipe_names[done:]))
        assert everything(nlp(half, disable=nlp.pipe_names[:done])) == everything(nlp(same))


def test_worker_processes(nlp):
    found = nlp.pipe(sources(nlp) * 2, n_process=2, batch_size=2)
    assert list(map(everything, found)) == [everything(nlp(each)) for each in sources(nlp)] * 2


def through_disk(nlp, folder):
    nlp.to_disk(folder / "saved")
    return lambda: spacy.load(folder / "saved")


def through_bytes(nlp, folder):
    config, content = nlp.config, nlp.to_bytes()
    return lambda: spacy.util.load_model_from_config(config).from_bytes(content)


def through_pickle(nlp, folder):
    content = pickle.dumps(nlp)
    return lambda: pickle.loads(content)


@pytest.mark.parametrize("save", [through_disk, through_bytes, through_pickle])
def test_a_pipeline_keeps_users_rules_and_entries_whose_files_are_gone(tmp_path, save):
    pytest.importorskip("pynini")
    files = {
        ("maca_segmenter", "rules"): 'break -> "|"',
        ("maca_tokenizer", "rules"): "word -> (any - space)+",
        ("maca_lexer", "entries"): "zig zog\tNOUN\tzigzog\n",
        ("maca_chunker", "rules"): "THING -> DET ^NOUN",
    }
    for (name, _), content in files.items():
        (tmp_path / name).write_text(content)
    nlp = macaon_spacy.load(config={"components": {name: {key: str(tmp_path / name)} for name, key in files}})
    nlp.get_pipe("maca_lexer").add_entry("flurp", "VERB", "flurper", "Person=3|Mood=Ind")
    load = save(nlp, tmp_path)
    for name, _ in files:
        (tmp_path / name).unlink()
    loaded = load()
    loaded.get_pipe("maca_lexer").add_entry("zag zug", "ADV")
    doc = loaded("le zig zog flurp | l'ami zag zug")
    assert [[token.text for token in each] for each in doc.sents] == [
        ["le", "zig", "zog", "flurp", "|"],
        ["l'ami", "zag", "zug"],
    ]
    assert [each.text for each in doc.spans["compounds"]] == ["zig zog", "zag zug"]
    assert [(each.label_, each.text) for each in doc.spans["chunks"]] == [("THING", "le zig zog")]
    assert (doc[3].lemma_, str(doc[3].morph)) == ("flurper", "Mood=Ind|Person=3")


def test_a_saved_profile_gives_the_same_results_and_can_be_saved_over_itself(speech, tmp_path):
    speech.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    loaded.to_disk(tmp_path)
    assert list(map(everything, loaded.pipe(sources(loaded)))) == list(map(everything, speech.pipe(sources(speech))))


@pytest.mark.parametrize("content", [b"", b"\x01", b"\xc1", b"\x81\xa6chunks\x01", b"\x81\xa6chunks\xc4\x01x"])
def test_the_bytes_of_something_else_are_refused(content):
    with pytest.raises(macaon_spacy.MacaonError, match="stored maca_chunker is damaged"):
        spacy.blank("fr").add_pipe("maca_chunker").from_bytes(content)
