"""What may be wrong with the way that any table was read."""
