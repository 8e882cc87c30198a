"""Loads whose cycles come in an order: building that order, and growing cracks through it."""
