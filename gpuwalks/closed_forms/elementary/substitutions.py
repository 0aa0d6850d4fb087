"""A root of a linear function, or of a quotient of two, as the variable in which an integrand is rational."""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from gpuwalks.closed_forms.elementary.kernels import ORIGIN, Kernel, at
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.elementary.text import power_text
from gpuwalks.closed_forms.parametrizations import homogeneous

_MAX_ROOT = 12


@dataclass(frozen=True)
class Substitution:
    """t and the kernel as rational functions of a variable u, which vanishes at t = 0."""

    text: str  # of u
    t: Quotient
    kernel: Quotient

    def form(self, weight: Quotient) -> Quotient:
        """weight(t) dt / du."""
        degree = max(weight.top.degree(), weight.bottom.degree())
        top, bottom = (homogeneous(part, degree, self.t.top, self.t.bottom) for part in (weight.top, weight.bottom))
        return self.t.derivative().times(top, bottom)


def substitution(kernel: Kernel) -> Substitution | None:
    """For a kernel a^(k/N) b^(1 - k/N) with a and b of degree at most 1. It is r^k b, with r^N = a / b.

    >>> substitution(Kernel(((ORIGIN, fmpq(2, 3)),)))
    Substitution(text='(@**(1/3))', t=Quotient(top=x^3, bottom=1), kernel=Quotient(top=x^2, bottom=1))
    """
    if kernel.rate or not kernel.roots or any(len(place) > 2 for place, _ in kernel.roots):
        return None
    (place, exponent), *others = kernel.roots  # sorted, so t comes first
    if [value for _, value in others] not in ([], [1 - exponent]) or exponent.q > _MAX_ROOT:
        return None
    a, b = at(place), at(others[0][0]) if others else fmpq_poly(1)
    text = "/".join(power_text(base, fmpq(1, exponent.q)) for base in (a, b) if base != 1)
    root = fmpq_poly([a[0], 1])
    power = root ** int(exponent.q)
    t = Quotient.of(power * b[0] - a[0], a[1] - power * b[1])
    value = (t.times(b[1]) + Quotient.of(b[0])).times(root ** int(exponent.p))
    return Substitution(f"({text})" if place == ORIGIN else f"({text} - 1)", t, value)
