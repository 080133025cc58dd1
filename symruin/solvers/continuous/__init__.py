"""The `Process` that every continuous model reduces to, and its solvers for rational laws."""
