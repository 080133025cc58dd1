"""LaTeX manuscripts, which are read and never run."""
