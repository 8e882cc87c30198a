"""Fits of growth laws to crack growth tests."""
