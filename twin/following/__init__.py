"""Following the running plant: from a plan and what really happened to the state now."""
