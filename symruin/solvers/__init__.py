"""The routes from a reduced model and a question to values and closed forms."""
