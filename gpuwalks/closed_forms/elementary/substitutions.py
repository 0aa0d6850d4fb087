"""Changes of variable that make a rational multiple of a kernel rational."""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from gpuwalks.algebra.polynomials import X, homogeneous
from gpuwalks.closed_forms.elementary.kernels import Kernel, at
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.polynomial_formulas import radical, rising
from gpuwalks.formula import Formula

_MAX_ROOT = 12


@dataclass(frozen=True)
class Substitution:
    """t and the kernel as rational functions of a variable u, which vanishes at t = 0."""

    formula: Formula  # of u
    t: Quotient
    kernel: Quotient

    def form(self, weight: Quotient) -> Quotient:
        """weight(t) dt / du."""
        degree = max(weight.top.degree(), weight.bottom.degree())
        top, bottom = (homogeneous(part, degree, self.t.top, self.t.bottom) for part in (weight.top, weight.bottom))
        return self.t.derivative().times(top, bottom)


def substitution(kernel: Kernel) -> Substitution | None:
    """For the root of a quadratic, and for a^(k/N) b^(1 - k/N) with a and b of degree at most 1.

    The latter is r^k b, with r^N = a / b.

    >>> from gpuwalks.closed_forms.elementary.kernels import ORIGIN
    >>> change = substitution(Kernel(((ORIGIN, fmpq(2, 3)),)))
    >>> change.t, change.kernel
    (Quotient(top=x^3, bottom=1), Quotient(top=x^2, bottom=1))
    """
    if (q := kernel.radicand()) is not None and q.degree() == 2 and len(kernel.roots) == 1:
        return _of_euler(q)
    if kernel.rate or not kernel.roots or any(len(place) > 2 for place, _ in kernel.roots):
        return None
    (place, exponent), *others = kernel.roots  # sorted, so t comes first
    if [value for _, value in others] not in ([], [1 - exponent]) or exponent.q > _MAX_ROOT:
        return None
    a, b = at(place), at(others[0][0]) if others else fmpq_poly(1)
    r = radical(a, fmpq(1, exponent.q)) / radical(b, fmpq(1, exponent.q))
    root = fmpq_poly([a[0], 1])
    power = root ** int(exponent.q)
    t = Quotient.of(power * b[0] - a[0], a[1] - power * b[1])
    value = (t.times(b[1]) + Quotient.of(b[0])).times(root ** int(exponent.p))
    return Substitution(r - a[0], t, value)


def _of_euler(q: fmpq_poly) -> Substitution:
    """sqrt(q) = 1 + t (u + q[1] / 2), which is linear in t once it is squared."""
    slope = fmpq_poly([q[1] / 2, 1])
    t = Quotient.of([0, 2], q[2] - slope**2)
    u = (radical(q) - rising(fmpq_poly([1, slope[0]]))) / rising(X)
    return Substitution(u, t, t.times(slope) + Quotient.of(1))
