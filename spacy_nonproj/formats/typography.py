"""Characters that both the readers of markup and the reading of layout need to know."""

HYPHENS = "-‐‑"
# These are only ever printed where a line end breaks a word. Scans have the second for a hyphen.
BREAK_HYPHENS = "\xad¬⸗֊"
RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
