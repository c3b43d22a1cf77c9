"""Fluctuation tests of a finished sample, and monitoring of a growing one."""
