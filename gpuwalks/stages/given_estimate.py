"""The estimate for given terms needs no theory of walks, so it is that of asymptotics/."""

from gpuwalks.asymptotics.given_terms import estimate_given

__all__ = ["estimate_given"]
