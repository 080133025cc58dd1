"""Claims on a lattice: exact for those that are, and bounds for those that are rounded to one."""
