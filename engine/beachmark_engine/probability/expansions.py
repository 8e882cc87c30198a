"""Gaussian and lognormal processes as sums over independent standard normal scores."""

import math

import numpy as np

from beachmark_engine.arrays import Array


def karhunen_loeve(covariance: Array) -> Array:
    """Points × terms, the largest term first: each eigenvector times the root of its eigenvalue."""
    variances, vectors = np.linalg.eigh(covariance)
    terms = max(int(np.sum(variances > 1e-12 * variances[-1])), 1)
    modes = (vectors * np.sqrt(np.maximum(variances, 0.0)))[:, ::-1][:, :terms]
    # An eigenvector's sign is arbitrary; this one is the same on every machine.
    return np.asarray(modes * np.where(np.linspace(2, 1, len(modes)) @ modes < 0, -1.0, 1.0))


def block_correlation(edges: Array, correlation_length: float) -> Array:
    """The mean of exp(−|s − t|/length) with s in one block and t in another, for each pair of blocks."""
    widths = np.diff(edges) / correlation_length
    reach = -np.expm1(-widths) / widths
    gaps = np.maximum(np.maximum(edges[:-1, None] - edges[1:], edges[:-1] - edges[1:, None]), 0.0)
    correlation = np.outer(reach, reach) * np.exp(-gaps / correlation_length)
    np.fill_diagonal(correlation, np.where(widths < 1e-4, 1 - widths / 3, 2 * (1 - reach) / widths))
    return np.asarray(correlation)


def averaged_lognormal(edges: Array, sigma: float, correlation_length: float) -> tuple[Array, Array]:
    """The means and the modes of the logarithms of the block averages of exp(sigma·Z), Z a Markov process over cycles.

    The averages are taken as jointly lognormal, with their exact means and covariances. Those follow from
    exp(σ²ρ) − 1 = Σ σ^2k·ρ^k/k!, where ρ^k is again a Markov correlation, k times shorter.
    """
    relative = np.zeros((len(edges) - 1,) * 2)
    for order in range(1, 12 + math.ceil(4 * sigma**2)):
        # Whole cycles sum to the variance of a continuous process with this length, which is ½ without correlation.
        length = 0.5 / math.tanh(order / (2 * correlation_length)) if correlation_length else 0.5
        relative += sigma ** (2 * order) / math.factorial(order) * block_correlation(edges, length)
    modes = karhunen_loeve(np.log1p(relative))
    return (sigma**2 - np.sum(modes**2, axis=1)) / 2, modes
