"""Crack initiation by the generalised local model: fatigue fields, their fit, and the weakest link over a mesh."""
