"""The commands that both analyse and report, as functions."""
