"""Probability of detection over size, in the request's length unit."""

import numpy as np
from scipy import special

from beachmark.schemas.pod import ExponentialPod, LogLogisticPod, LognormalPod, Pod, TablePod
from beachmark_engine.arrays import Array
from beachmark_engine.probability.families import lognormal_parameters
from beachmark_engine.probability.marginals import Lognormal, as_array


def log_miss(pod: Pod, sizes: Array) -> Array:
    """ln(1 − POD), which keeps its digits where detection is nearly certain."""
    with np.errstate(divide="ignore"):
        match pod:
            case LognormalPod(mu=float(mu), sigma=float(sigma)):
                return as_array(special.log_ndtr(-Lognormal(mu, sigma).to_normal(sizes)))
            case LognormalPod(mean=float(mean), std=float(std)):
                return as_array(special.log_ndtr(-Lognormal(*lognormal_parameters(mean, std)).to_normal(sizes)))
            case ExponentialPod(mean=float(mean)) | ExponentialPod(scale=float(mean)):
                return -sizes / mean
            case LogLogisticPod(scale=scale, shape=shape):
                return as_array(-np.logaddexp(0.0, shape * np.log(sizes / scale)))
            case TablePod():
                return as_array(np.log1p(-np.interp(sizes, pod.sizes, pod.probabilities, left=0.0)))
    raise TypeError(f"No curve for {pod!r}")
