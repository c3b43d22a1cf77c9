"""Watching new rows against a stable history."""
