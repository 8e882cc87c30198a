"""The cycles of a multiaxial load, in a form that stays linear in each channel's stress intensities."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beachmark.schemas.loads.multiaxial import MultiaxialBlock
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.loading.counting import rainflow

MEAN, COSINE, SINE = range(3)
_MOST_CLASSES = 128


@dataclass(frozen=True)
class MixedCycles:
    counts: Array
    waves: Array
    """Cycles × modes × channels × the load's mean and the two parts of its amplitude. Each mode has its own loads,
    since in a history the modes turn at different instants."""

    def modes(self, unit: Array) -> tuple[Array, Array]:
        """Cycles × modes: the ranges and the peaks, from modes × channels of K for a unit load."""
        mean, cosine, sine = np.einsum("jmcp,mc->pjm", self.waves, unit)
        amplitude = np.hypot(cosine, sine)
        mean[:, 1:] = np.abs(mean[:, 1:])
        return 2 * amplitude, mean + amplitude


def of_blocks(blocks: Sequence[MultiaxialBlock], names: Sequence[str]) -> MixedCycles:
    waves = np.zeros((len(blocks), 3, len(names), 3))
    for index, block in enumerate(blocks):
        for name, wave in block.loads.items():
            amplitude = wave.range / 2 * np.exp(1j * np.radians(wave.phase))
            waves[index, :, names.index(name)] = wave.mean, amplitude.real, amplitude.imag
    return MixedCycles(np.array([block.cycles for block in blocks]), waves)


def of_history(history: Array, unit: Array, exponent: float) -> MixedCycles:
    """Counts each mode by rainflow, and joins the greatest cycles of the three, then the second greatest, and so on.

    A mode that has run out of cycles stays at its peak. `history` is instants × channels.
    """
    signals = unit @ history.T
    counted = [rainflow(signal, residue="repeat") for signal in signals]
    waves = np.zeros((max(1, *(len(cycles.count) for cycles in counted)), 3, history.shape[1], 3))
    for mode, (signal, cycles) in enumerate(zip(signals, counted, strict=True)):
        waves[:, mode, :, MEAN] = history[np.argmax(np.abs(signal) if mode else signal)]
        ranked = np.argsort(-cycles.range, kind="stable")
        start, end = history[cycles.start_position[ranked]], history[cycles.end_position[ranked]]
        rising = np.sign(cycles.end - cycles.start)[ranked, None]
        waves[: len(ranked), mode, :, MEAN] = (start + end) / 2
        waves[: len(ranked), mode, :, COSINE] = rising * (end - start) / 2
    found = MixedCycles(np.ones(len(waves)), waves)
    return found if len(waves) == 1 else _in_classes(found, unit, max(exponent, 1.0))


def _in_classes(cycles: MixedCycles, unit: Array, exponent: float) -> MixedCycles:
    """Joins like cycles into one of the same damage. The first holds each mode's extremes, and stays on its own."""
    ranges, peaks = cycles.modes(unit)
    magnitudes = np.linalg.norm(ranges, axis=1)
    damage = (magnitudes / magnitudes[0]) ** exponent + 1e-200
    heights = np.arcsinh(peaks / magnitudes[:, None])
    features = np.column_stack([2 * np.log(magnitudes), 2 * ranges / magnitudes[:, None], heights])
    classes = [np.array([0]), *_split(np.arange(1, len(damage)), features, damage)]
    waves = np.array([np.average(cycles.waves[members], axis=0, weights=damage[members]) for members in classes])
    joined = MixedCycles(np.array([float(len(members)) for members in classes]), waves)
    wanted = magnitudes[0] * np.array([damage[members].mean() for members in classes]) ** (1 / exponent)
    waves[..., COSINE] *= (wanted / np.linalg.norm(joined.modes(unit)[0], axis=1))[:, None, None]
    return joined


def _split(members: Integers, features: Array, weights: Array) -> list[Integers]:
    """Halves the class with the greatest weighted scatter, again and again."""

    def halved(members: Integers) -> tuple[float, list[Integers]]:
        offsets = features[members] - np.average(features[members], axis=0, weights=weights[members])
        scatter = weights[members] @ offsets**2
        above = offsets[:, np.argmax(scatter)] > 1e-9
        return (float(scatter.max()) if 0 < above.sum() < len(above) else 0.0), [members[above], members[~above]]

    classes = [halved(members)]
    while len(classes) < _MOST_CLASSES:
        worst = max(range(len(classes)), key=lambda index: classes[index][0])
        if classes[worst][0] == 0:
            break
        classes += [halved(half) for half in classes.pop(worst)[1]]
    return [np.concatenate(halves) for _, halves in classes]
