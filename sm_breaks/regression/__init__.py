"""Multiple breaks in a linear regression."""
