"""What a derivation states, and under which meanings and assumptions."""
