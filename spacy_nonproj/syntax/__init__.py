"""Trees, transition systems and search: the papers' methods, with no learning in them."""
