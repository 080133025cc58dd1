"""Hold a verdict against the claim as it was written, by a route that shares no simplification with the prover."""
