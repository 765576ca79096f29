"""Additive counts, and the rates derived from them."""
