import errno
import gzip
import io
import stat

import pytest
from formats.helpers import best, read, read_one
from formats.samples import SLF

import macaon_spacy
from macaon_spacy import MacaonError


@pytest.fixture
def doc(nlp):
    return next(macaon_spacy.read(io.BytesIO(SLF.encode()), nlp.vocab))


@pytest.mark.parametrize("name", ["a.xml", "a.jsonl.bz2", "a.SLF.gz", "a.ark.xz", "a.unknown"])
def test_what_is_written_is_read(doc, tmp_path, name):
    macaon_spacy.write(doc, tmp_path / name)
    assert best(read_one(tmp_path / name)) == "le café"


def test_the_name_gives_the_format_and_the_compression(doc, tmp_path):
    macaon_spacy.write(doc, tmp_path / "a.slf.gz")
    assert gzip.decompress((tmp_path / "a.slf.gz").read_bytes()).startswith(b"VERSION=1.0\n")


@pytest.mark.parametrize("error", [KeyboardInterrupt, MacaonError])
def test_a_failure_leaves_the_old_file(doc, tmp_path, error):
    def docs():
        yield from [doc] * 3
        raise error

    path = tmp_path / "a.xml"
    path.write_text("avant")
    with pytest.raises(error):
        macaon_spacy.write(docs(), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "avant")


def test_links_and_permissions_stay(doc, tmp_path):
    target, link = tmp_path / "a.xml", tmp_path / "b.xml"
    target.touch(0o600)
    link.symlink_to(target)
    macaon_spacy.write(doc, link)
    assert (link.is_symlink(), stat.S_IMODE(target.stat().st_mode), best(read_one(target))) == (True, 0o600, "le café")


@pytest.mark.parametrize("name", [".", "missing/a.xml"])
def test_places_that_are_no_files(doc, tmp_path, name):
    with pytest.raises(MacaonError, match="cannot write there"):
        macaon_spacy.write(doc, tmp_path / name)
    with pytest.raises(MacaonError, match="cannot read it"):
        read(tmp_path / name)


def test_a_text_stream_is_refused(doc):
    with pytest.raises(MacaonError, match="binary stream"):
        macaon_spacy.write(doc, io.StringIO())


def test_a_full_disk_names_the_file(doc, tmp_path):
    def docs():
        yield doc
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(MacaonError, match=r"a\.xml: cannot write it all \(No space"):
        macaon_spacy.write(docs(), tmp_path / "a.xml")
    assert list(tmp_path.iterdir()) == []
