"""Unit-root and stationarity tests for one series whose trend breaks."""
