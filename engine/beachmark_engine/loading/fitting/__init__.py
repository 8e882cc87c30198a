"""Models fitted to counted cycles."""
