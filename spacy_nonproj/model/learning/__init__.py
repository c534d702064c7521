"""From gold words to gradients, and from gradients to new weights."""
