"""Taggers and parsers. This file stays free of imports: see the note in latscore/__init__.py."""
