"""Pictures of trees, tables of scores, and the HTML report."""
