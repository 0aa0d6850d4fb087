"""Integrals of polynomials in logarithms whose coefficients are rational multiples of kernels."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from flint import fmpq, fmpq_poly

from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.elementary.kernels import ORIGIN, Kernel, Place, at, weighted
from gpuwalks.closed_forms.elementary.logarithms import Logarithm, candidates
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.elementary.reduction import INFINITY, Remainder, reduced
from gpuwalks.closed_forms.elementary.substitutions import substitution
from gpuwalks.closed_forms.polynomial_formulas import radical, t
from gpuwalks.formula import total

Monomial = tuple[int, ...]  # the sorted numbers of its logarithms, each as often as its power
Elementary = dict[tuple[Monomial, Kernel], Quotient]  # a sum, without zero terms
_Vector = dict[tuple[Kernel, Place, int] | int, fmpq]  # the coefficients of remainders, and of numbered logarithms


def collected(terms: Iterable[tuple[tuple[Monomial, Kernel], Quotient]]) -> Elementary:
    found: Elementary = {}
    for key, weight in terms:
        found[key] = found[key] + weight if key in found else weight
    return {key: weight for key, weight in found.items() if weight}


def multiplied(function: Elementary, kernel: Kernel, weight: Quotient) -> Elementary:
    terms = []
    for (monomial, old), value in function.items():
        new, factor = old.times(kernel)
        terms.append(((monomial, new), value * weight * factor))
    return collected(terms)


@dataclass
class Integrator:
    """It adopts logarithms as it needs them. Their remainders are independent over Q, and so are they."""

    deadline: Deadline
    logarithms: list[Logarithm] = field(default_factory=list)
    _echelon: list[tuple[Any, _Vector]] = field(default_factory=list)  # a pivot, and a row that is 1 there

    def derivative(self, function: Elementary) -> Elementary:
        terms = []
        for (monomial, kernel), weight in function.items():
            terms.append(((monomial, kernel), weight.derivative() + weight * kernel.slope()))
            for k, number in enumerate(monomial):
                lower = {(monomial[:k] + monomial[k + 1 :], kernel): weight}
                for other, slope in self.logarithms[number].derivative.items():
                    terms += multiplied(lower, other, slope).items()
        return collected(terms)

    def integral(self, function: Elementary) -> Elementary | None:
        """A function with exactly that derivative, or None if none is found. It is by parts, from the top degree down.

        >>> integrator = Integrator(Deadline())
        >>> once = integrator.integral({((), Kernel()): Quotient.of(1, [1, 1])})
        >>> list(once), integrator.logarithms[0].formula.name
        ([((0,), Kernel(roots=(), rate=Quotient(top=0, bottom=1)))], 'log')
        >>> integrator.integral(multiplied(once, Kernel(), Quotient.of(1, [0, 1])))      # a dilogarithm
        """
        found: Elementary = {}
        while function:
            degree = max(len(monomial) for monomial, _ in function)
            step = self._leading_integral({key: value for key, value in function.items() if len(key[0]) == degree})
            found = collected([*found.items(), *step.items()])
            function = collected([*function.items(), *((k, v.times(-1)) for k, v in self.derivative(step).items())])
            if any(len(monomial) >= degree for monomial, _ in function):
                return None
        return found

    def _leading_integral(self, homogeneous: Elementary) -> Elementary:
        """What is right up to lower degrees, if anything is.

        The remainders must make a form, the sum of c M dL over monomials M of degree k and logarithms L. If that is
        closed, it is the differential of the sum of c M L / (k + 1), by Euler's identity.
        """
        terms = []
        remainders: dict[Monomial, dict[Kernel, Remainder]] = {}
        for (monomial, kernel), weight in homogeneous.items():
            part, remainders.setdefault(monomial, {})[kernel] = reduced(kernel, weight, self.deadline)
            terms.append(((monomial, kernel), part))
        for monomial, remainder in remainders.items():
            for number, share in self._in_logarithms(remainder).items():
                terms.append(((tuple(sorted((*monomial, number))), Kernel()), Quotient.of(share, len(monomial) + 1)))
        return collected(terms)

    def _in_logarithms(self, remainders: dict[Kernel, Remainder]) -> dict[int, fmpq]:
        """The share of each logarithm. What they do not account for is left out."""
        vector = _as_vector(remainders)
        # Roots come first, as their logarithms have rational parts too.
        for kernel in sorted(remainders, key=lambda kernel: not kernel.roots):
            for place, numerator in remainders[kernel].items():
                for logarithm in chain(
                    candidates(kernel, place, numerator), self._substituted(kernel, place, numerator)
                ):
                    self.deadline.check()
                    if all(isinstance(key, int) for key in self._eliminated(vector)):
                        break
                    self._adopt(logarithm)
                    if all(isinstance(key, int) or key[:2] != (kernel, place) for key in self._eliminated(vector)):
                        break
        return {key: -share for key, share in self._eliminated(vector).items() if isinstance(key, int)}

    def _substituted(self, kernel: Kernel, place: Place, numerator: fmpq_poly) -> Iterator[Logarithm]:
        """The integral of one entry of a remainder, where a change of variable makes it rational."""
        change = substitution(kernel)
        if change is None:
            return
        weight = Quotient.of(numerator, kernel.slope().bottom * (1 if place == INFINITY else at(place)))
        derivative, form = {kernel: weight}, change.form(weight) * change.kernel
        if place == ORIGIN:  # without its pole there
            derivative[Kernel()] = Quotient.of(-weight.top[0] / weight.bottom[1], at(ORIGIN))
            form += change.form(derivative[Kernel()])
        inner = Integrator(self.deadline)
        if integral := inner.integral({((), Kernel()): form}):
            # All poles are simple, so it is a sum of logarithms with constant weights.
            parts = [(inner.logarithms[number], share) for ((number,), _), share in integral.items()]
            in_u = total(weighted(share, [radical(log.square), log.formula]) for log, share in parts)
            yield Logarithm(in_u.replaced(t, change.formula), derivative)

    def _adopt(self, logarithm: Logarithm) -> None:
        """Unless it depends on those there are."""
        parts = {kernel: reduced(kernel, slope, self.deadline)[1] for kernel, slope in logarithm.derivative.items()}
        row = self._eliminated({**_as_vector(parts), len(self.logarithms): fmpq(1)})
        if pivots := [key for key in row if not isinstance(key, int)]:
            self.logarithms.append(logarithm)
            self._echelon.append((pivots[0], {key: value / row[pivots[0]] for key, value in row.items()}))

    def _eliminated(self, vector: _Vector) -> _Vector:
        rest: Any = Counter(vector)
        for pivot, row in self._echelon:
            share = rest[pivot]
            rest.subtract({key: value * share for key, value in row.items()})
        return {key: value for key, value in rest.items() if value != 0}


def _as_vector(remainders: dict[Kernel, Remainder]) -> _Vector:
    return {
        (kernel, place, power): value
        for kernel, remainder in remainders.items()
        for place, numerator in remainder.items()
        for power, value in enumerate(numerator.coeffs())
        if value != 0
    }
