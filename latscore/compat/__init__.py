"""Other scorers' flags, quirks and layouts, over the same aligner and counts."""
