"""Normal forms, integrals and enclosures of SymPy expressions."""
