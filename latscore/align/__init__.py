"""The one word aligner."""
