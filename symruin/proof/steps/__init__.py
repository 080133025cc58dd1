"""Decide that a statement follows from earlier ones, for unknown functions and any number of states.

`expressions` reads a statement, `facts` applies the operations that a derivation names, `rules` puts definitions in,
`terms` and `cells` bring sums and integrals to a normal form, and `algebra` finds the statement among the rest.
"""
