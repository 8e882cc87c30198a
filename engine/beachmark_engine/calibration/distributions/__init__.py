"""Fits of distributions to samples, and of detection curves to hits and misses."""
