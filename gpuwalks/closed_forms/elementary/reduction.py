"""Hermite's reduction, for a rational multiple of a kernel."""

from flint import fmpq, fmpq_poly

from gpuwalks.algebra.polynomials import divided_modulo, split_off
from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.elementary.kernels import Kernel, Place, at, places
from gpuwalks.closed_forms.elementary.quotients import Quotient

INFINITY: Place = ()
Remainder = dict[Place, fmpq_poly]  # the numerator of the simple pole at each place, and the polynomial part


def reduced(kernel: Kernel, weight: Quotient, deadline: Deadline) -> tuple[Quotient, Remainder]:
    """b and r with weight H = (b H)' + r H / v, where H is the kernel and H' / H = u / v.

    r is linear in the weight, and empty exactly if the integral is a rational multiple of H. The map from b to
    v b' + u b raises the order of each pole by 1, or keeps it at a root of v. So all poles go but simple ones away
    from v, and then all high powers of t.

    >>> reduced(Kernel(rate=Quotient.of(1)), Quotient.of([0, 1]), Deadline())      # t exp(t)
    (Quotient(top=x + (-1), bottom=1), {})
    """
    slope = kernel.slope()

    def image(b: Quotient) -> Quotient:
        return b.derivative().times(slope.bottom) + b.times(slope.top)

    integral, rest, remainder = Quotient.of(0), weight.times(slope.bottom), {}
    for place, _ in places(rest.bottom):
        base = at(place)
        gain = 0 if slope.bottom % base == 0 else 1
        while (order := split_off(rest.bottom, base)[0]) > gain:
            deadline.check()
            pole = Quotient.of(1, base ** (order - gain))
            step = pole.times(divided_modulo(_leading(rest, base), _leading(image(pole), base), base))
            integral, rest = integral + step, rest - image(step)
        if order:
            remainder[place] = _leading(rest, base)
            rest -= Quotient.of(remainder[place], base)
    # The images of the powers of t have distinct degrees.
    polynomial = rest.top
    for power in reversed(range(polynomial.degree() + 2)):
        deadline.check()
        step = Quotient.of(fmpq_poly(1).left_shift(power))
        if (row := image(step).top) != 0:
            share: fmpq = polynomial[row.degree()] / row.leading_coefficient()
            integral, polynomial = integral + step.times(share), polynomial - row * share
    if polynomial != 0:
        remainder[INFINITY] = polynomial
    return integral, remainder


def _leading(function: Quotient, base: fmpq_poly) -> fmpq_poly:
    """The numerator of the highest pole at `base`."""
    return divided_modulo(function.top, split_off(function.bottom, base)[1], base)
