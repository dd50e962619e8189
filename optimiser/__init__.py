"""Proposing schedules. The public API is what `batchtwin` exports."""
