"""Telling a file of XML or HTML, and which kind it is."""

import re

from ...files.input import TextFile

# What may come before the root element: a declaration, comments, and instructions.
PROLOGUE = re.compile(r"\s*(?:<\?.*?\?>|<!--.*?-->)", re.DOTALL)
DOCTYPE = re.compile(r"\s*<!DOCTYPE\s+(?:\w+:)?([\w.-]+)", re.IGNORECASE)
FIRST_TAG = re.compile(r"\s*<(\w+:)?([^\W\d][\w.-]*)(?:\s+[\w:.-]+\s*=|\s*/?>)")
SURE_ROOTS = ("tei", "tei.2", "teicorpus", "html")
END_TAG = re.compile(r"</[\w:.-]+>")
LAST_TAG = re.compile(r">\s*\Z")
UNMARKED_PARAGRAPH = re.compile(r"\n\r?\n[^<\s]")


def root_name(file: TextFile) -> str | None:
    """Return the name of a file's root element, without any prefix. None if it is not markup."""
    text = file.beginning
    offset = 0
    while match := PROLOGUE.match(text, offset):
        offset = match.end()
    if match := DOCTYPE.match(text, offset):
        return match[1]
    match = FIRST_TAG.match(text, offset)
    if not match:
        return None
    if "<?xml" in text[:offset] or match[2].lower() in SURE_ROOTS:
        return match[2]
    # Plain text and Markdown may begin with a tag too, but they do not keep it up.
    is_kept_up = not UNMARKED_PARAGRAPH.search(text) and (file.has_more or LAST_TAG.search(text))
    return match[2] if is_kept_up and END_TAG.search(text) else None
