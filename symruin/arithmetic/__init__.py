"""Exact numbers, polynomials, roots and enclosures. Nothing here knows about insurance."""
