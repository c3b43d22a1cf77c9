"""What the model families share with statsmodels and each other."""
