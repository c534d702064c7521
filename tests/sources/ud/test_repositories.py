"""Reading UD's repositories, from a folder and from a server."""

import io
import tarfile

import pytest

from spacy_nonproj.errors import InputError
from spacy_nonproj.sources.ud.choice import choose, open_source

from ...repositories import git, make_treebank, serve_archive, toy

SZEGED = "UD_Hungarian-Szeged"


def files_of(source, repository=SZEGED):
    return {name: file.read().decode() for name, file in source.files(repository)}


@pytest.fixture
def szeged(tmp_path):
    """It has two releases, and then work that is in neither."""
    for tag in ("r2.9", "r2.17"):
        folder = make_treebank(tmp_path, SZEGED, "hu_szeged", toy(), contributors=tag, tag=tag)
    (folder / "README.md").write_text("Contributors: later")
    git(folder, "commit", "-am", "Later")
    return folder


@pytest.mark.parametrize(
    ("release", "read"), [(None, "r2.17"), ("r2.9", "r2.9"), ("2.9", "r2.9"), ("HEAD", "later")]
)
@pytest.mark.parametrize("kind", ["clone", "bare", "url"])
def test_a_repository_is_read_at_the_release_or_else_at_its_newest(szeged, kind, release, read):
    place = szeged.parent.as_uri() if kind == "url" else str(szeged.parent)
    if kind == "bare":
        git(szeged.parent, "clone", "--bare", SZEGED, f"bare/{SZEGED}.git")
        place += "/bare"
    files = files_of(open_source(place, release))
    assert f"Contributors: {read}" in files.pop("README.md")
    assert files == {f"hu_szeged-ud-{part}.conllu": text for part, text in toy().items()}
    assert (szeged / "README.md").read_text() == "Contributors: later"


@pytest.mark.parametrize("release", ["r2.18", "--help"])
def test_a_release_that_was_asked_for_is_not_replaced_by_another(szeged, release):
    with pytest.raises(InputError, match=f"has no {release}. Its newest release is r2.17"):
        choose("hu", open_source(str(szeged.parent), release), with_siblings=True)


def test_a_language_gets_the_best_that_a_folder_has_even_if_the_table_lacks_it(tmp_path):
    make_treebank(tmp_path, "UD_Latin-CIRCSE", "la_circse", toy(), tag=None)
    make_treebank(tmp_path, "UD_Latin-Perseus", "la_perseus", {}, tag=None)
    make_treebank(tmp_path, "UD_Toyish-New", "qzz_new", toy("test"), tag=None)
    source = open_source(str(tmp_path), None)
    choice = choose("latin", source, with_siblings=True)
    assert choice.treebank.name == "la_circse" and "UD_Latin-Perseus" in choice.left_out[0]
    assert choose("toyish", source, True) == choose("qzz", source, True)
    with pytest.raises(InputError, match="has none of: UD_Hungarian-Szeged"):
        choose("hungarian", source, with_siblings=True)


def test_a_server_gives_what_the_repository_has(szeged, server):
    path = serve_archive(server, szeged, "r2.17")
    server.faults[path] = [500, "garbled", "cut"]
    source = open_source(f"{server.url}/", "r2.17")
    assert source.bytes_to_download(SZEGED) > 0
    assert files_of(source) == files_of(open_source(str(szeged.parent), "r2.17"))
    assert source.revision(SZEGED) == ("r2.17", git(szeged, "rev-parse", "r2.17").decode().strip())
    assert source.bytes_to_download(SZEGED) == 0
    with pytest.raises(InputError, match="404. Is the treebank in release r2.18"):
        files_of(open_source(server.url, None))


def test_only_plain_files_at_the_top_of_an_archive_are_read(server):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        for name in ("top/../hu-ud-test.conllu", "top/a/README.md", "top/hu-ud-dev.conllu"):
            archive.addfile(tarfile.TarInfo(name))
        link = tarfile.TarInfo("top/README.md")
        link.type, link.linkname = tarfile.SYMTYPE, "hu-ud-dev.conllu"
        archive.addfile(link)
    server.files[f"/{SZEGED}/archive/refs/tags/r2.18.tar.gz"] = packed.getvalue()
    assert list(files_of(open_source(server.url, None))) == ["hu-ud-dev.conllu"]
