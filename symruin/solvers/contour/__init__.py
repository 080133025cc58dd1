"""Proven values for claim laws whose transforms are analytic, with known bounds, beyond the right half-plane."""
