"""Speed and memory, as ratios to other programs run side by side."""
