"""The plant and what happens in it. The public API is what `batchtwin` exports."""
