"""What no valid schedule can beat, and proofs that a front is complete."""
