"""Unit-root and cointegration tests with trend breaks."""
