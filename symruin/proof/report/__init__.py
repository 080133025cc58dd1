"""The results of `verify` as plain records, and as text, Markdown, LaTeX and HTML."""
