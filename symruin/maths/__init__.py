"""Mathematics with no insurance in it."""
