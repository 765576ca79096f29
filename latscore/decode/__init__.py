"""From lattices to hypotheses."""
