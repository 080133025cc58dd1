"""Numbers and formulas, from text."""
