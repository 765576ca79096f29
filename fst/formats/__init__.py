"""Lattice files: a module for each format, and detection by content."""
