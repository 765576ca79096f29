"""Results as terminal text, JSON, CSV, Markdown, LaTeX and HTML."""
