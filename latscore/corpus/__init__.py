"""Utterances, and the transcript and treebank files that hold them."""
