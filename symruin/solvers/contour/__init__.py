"""Proven values and fast curves for claim laws whose transforms continue to the left, with known bounds."""
