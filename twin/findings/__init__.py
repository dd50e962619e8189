"""Which rules a timeline breaks, why, and the words for it."""
