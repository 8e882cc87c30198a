"""Cycle counting: from a signal to its turning points and rainflow cycles."""

from beachmark_engine.loading.counting.cycles import Cycles, Residue, rainflow
from beachmark_engine.loading.counting.reversals import TurningPoints, turning_points

__all__ = ["Cycles", "Residue", "TurningPoints", "rainflow", "turning_points"]
