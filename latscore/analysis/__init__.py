"""Scoring systems against a reference."""
