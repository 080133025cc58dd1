"""From what users type or save to data. Nothing that is read is ever executed."""
