"""From the encoder's vectors to trees: sentence starts, search, confidence and given arcs."""
