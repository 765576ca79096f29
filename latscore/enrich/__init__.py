"""The files for a joint word|TAG model, and tags for lattices that have none."""
