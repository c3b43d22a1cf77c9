"""A shift in the last few observations."""
