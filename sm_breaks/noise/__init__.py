"""What the noise around a trend is like: dynamics, seasons, spikes and tails."""
