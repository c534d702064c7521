"""Telling a file of XML or HTML, and which kind it is."""

import re

# What may come before the root element: a declaration, comments, and instructions.
PROLOGUE = re.compile(r"\s*(?:<\?.*?\?>|<!--.*?-->)", re.DOTALL)
DOCTYPE = re.compile(r"\s*<!DOCTYPE\s+(?:\w+:)?([\w.-]+)", re.IGNORECASE)
# An editor's <word> looks like a tag, but has no attribute and is never closed.
FIRST_TAG = re.compile(r"\s*<((?:\w+:)?([^\W\d][\w.-]*))(\s+[\w:.-]+\s*=\s*[\"']|\s*/?>)")


def root_name(beginning: str) -> str | None:
    """Return the name of a file's root element, without any prefix. None if it is not markup."""
    offset = 0
    while match := PROLOGUE.match(beginning, offset):
        offset = match.end()
    if match := DOCTYPE.match(beginning, offset):
        return match[1]
    match = FIRST_TAG.match(beginning, offset)
    if match and (offset or "=" in match[3] or re.search(r"</[\w:.-]+>", beginning)):
        return match[2]
    return None
