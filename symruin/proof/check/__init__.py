"""Judge a user's formulas and numbers for a quantity."""
