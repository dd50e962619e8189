"""What all compiled code shares. It knows nothing of plants."""
