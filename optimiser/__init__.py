"""Proposing schedules. The public API is what `scenarios` exports."""
