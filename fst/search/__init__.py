"""Searches over batches of lattices."""
