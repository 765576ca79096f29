"""Subcategorisation frames from lattices, after Béchet and Nasr. `search.py` has the stages in order."""
