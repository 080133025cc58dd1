"""A walk's closed forms, and the equations that prove a formula."""
