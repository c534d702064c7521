"""From Docs to trees: decoding, alternatives, confidence and fixed arcs."""
