"""Downloading a whole file into the cache."""

from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path

from ...formats.bookmark import BOOKMARK, Bookmark
from ...formats.progress import progress_bar
from .cache import holding
from .retries import BLOCK_SIZE, Retries, TryAgain, get, served_range


def is_downloaded(url: str, path: Path) -> bool:
    """Whether the file is in the cache, and is still as it was when it was checked."""
    return _bookmark(url, path).is_finished(path)


def download(url: str, path: Path, is_whole: Callable[[Path], bool]) -> None:
    """Put a file at a path in the cache, unless it is there. It must pass `is_whole`.

    A transfer that is cut short goes on from where it was, in this run or the next.
    """
    with holding(path.parent):
        if is_downloaded(url, path):
            return
        bookmark = _bookmark(url, path)
        partial = path.with_name(f"{path.name}.partial")
        retries = Retries(url)
        while True:
            try:
                _transfer(url, partial, bookmark)
                if is_whole(partial):
                    break
                partial.unlink()
                raise TryAgain("the file is damaged")
            except TryAgain as failure:
                retries.after(failure, _size_of(partial))
        partial.replace(path)
        bookmark.finish(path)


def _bookmark(url: str, path: Path) -> Bookmark:
    return Bookmark(path.with_name(BOOKMARK), url, is_for_any_release=True)


def _size_of(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _transfer(url: str, partial: Path, bookmark: Bookmark) -> None:
    """Add the rest of the file to `partial`, or all of it if the server will not send a part."""
    begun = bookmark.read()
    n_bytes = _size_of(partial) if begun else 0
    headers = {"Range": f"bytes={n_bytes}-"} if n_bytes else {}
    if n_bytes and begun and begun.get("etag"):
        headers["If-Range"] = begun["etag"]  # If the file has changed, all of it is sent.
    with get(url, headers) as response:
        if response.status_code == HTTPStatus.OK:
            n_bytes = 0
            etag = response.headers.get("ETag", "")
            bookmark.write(etag=None if etag.startswith("W/") else etag)
        elif not n_bytes or (served_range(response) or (None,))[0] != n_bytes:
            partial.unlink(missing_ok=True)
            raise TryAgain("the server sends another part than was asked for")
        length = response.headers.get("Content-Length", "")
        total = n_bytes + int(length) if length.isdecimal() else None
        bar = progress_bar(unit="B", initial=n_bytes, total=total, desc=partial.stem, leave=False)
        with open(partial, "ab" if n_bytes else "wb") as file, bar:
            for block in response.iter_content(BLOCK_SIZE):
                file.write(block)
                bar.update(len(block))
    if total and _size_of(partial) < total:
        raise TryAgain("the transfer was cut short")
