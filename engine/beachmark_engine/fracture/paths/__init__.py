"""Cracks that turn: a through crack in a wide plate, and one step of a three-dimensional front."""
