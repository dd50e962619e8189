"""What a change to the plant would buy."""
