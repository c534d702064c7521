from spacy_nonproj.files.bookmarks import Bookmark


def test_it_is_read_back_only_for_the_same_work(tmp_path):
    path = tmp_path / "bookmark"
    assert Bookmark(path, "text", {"seed": 1}).read() is None
    Bookmark(path, "text", {"seed": 1}).write(chunks=3)
    assert Bookmark(path, "text", {"seed": 1}).read() == {"chunks": 3}
    assert Bookmark(path, "text", {"seed": 2}).read() is None


def test_a_damaged_one_counts_as_none(tmp_path):
    bookmark = Bookmark(tmp_path / "bookmark", "text")
    bookmark.write(chunks=3)
    for content in (bookmark.path.read_bytes()[:-4], b"[]", b"{}", b"\xff"):
        bookmark.path.write_bytes(content)
        assert bookmark.read() is None


def test_work_is_finished_only_while_its_result_is_unchanged(write, tmp_path):
    bookmark = Bookmark(tmp_path / "bookmark", "text")
    weights = write("weights", "result/model")
    bookmark.write()
    assert not bookmark.is_finished(weights.parent)
    bookmark.finish(weights.parent)
    assert bookmark.is_finished(weights.parent)
    weights.write_text("weighty")
    assert not bookmark.is_finished(weights.parent)
    weights.unlink()
    assert not bookmark.is_finished(weights.parent)
