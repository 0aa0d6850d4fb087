"""Arithmetic in K(t)[T] modulo a polynomial without repeated factors, where K is Q or F_p, free of fractions."""

from collections.abc import Callable
from typing import Any

Element = list[Any]  # a polynomial in T, whose coefficients are FLINT's polynomials in t
Cancel = Callable[[Element], Element]  # divides such coefficients by their common factor


class Extension:
    """Modulo P, the sum of rows[i] T^i, which makes T a function of t.

    >>> from gpuwalks.algebra.polynomials import X, primitive
    >>> root = Extension([-X, X * 0, X**0], primitive)      # T^2 = t, so T' = T / (2t)
    >>> root.derivative([X * 0, X**0]), root.bottom
    ([0, 1], 2*x)
    """

    def __init__(self, rows: Element, cancel: Cancel) -> None:
        self.rows, self.size, self.zero = rows, len(rows) - 1, rows[-1] * 0
        self.derivative_in_T = [i * row for i, row in enumerate(rows)][1:]
        self.scale = rows[-1] ** self.size  # it makes every division in `remainder` exact
        # T' = -P_t / P_T is slope(T) / run.
        inverse, run = self._inverse(self.derivative_in_T, cancel)
        top = self._product([-row.derivative() for row in rows], inverse)
        self._run, *self._slope = cancel([run * self.scale, *self.remainder(top)])
        self.bottom = self._run * self.scale

    def remainder(self, polynomial: Element) -> Element:
        """Of `scale` times a polynomial whose degree is under twice that of P."""
        rest = [entry * self.scale for entry in polynomial] + [self.zero] * self.size
        for top in reversed(range(self.size, len(polynomial))):
            multiple = rest[top] // self.rows[-1]
            for k, row in enumerate(self.rows, top - self.size):
                rest[k] -= multiple * row
        return rest[: self.size]

    def derivative(self, element: Element) -> Element:
        """In t, times `bottom`."""
        change = self._product([i * entry for i, entry in enumerate(element)][1:], self._slope)
        for i, entry in enumerate(element):
            change[i] += entry.derivative() * self._run
        return self.remainder(change)

    def _product(self, first: Element, second: Element) -> Element:
        found = [self.zero] * (2 * self.size)
        for i, entry in enumerate(first):
            for k, other in enumerate(second, i):
                found[k] += entry * other
        return found

    def _inverse(self, element: Element, cancel: Cancel) -> tuple[Element, Any]:
        """As a top and a bottom, by Euclid's algorithm. The element has a lower degree than P, and is coprime to it."""
        size, zero = self.size, self.zero
        # A row is the factor of the element, with `size` coefficients, then the remainder that this gives.
        old, new = [*[zero] * size, *self.rows], [zero + 1, *[zero] * (size - 1), *element]
        while len(new) > size + 1:
            while (gap := len(old) - len(new)) >= 0:
                moved = [*[zero] * gap, *new[: size - gap], *[zero] * gap, *new[size:]]
                old = [a * new[-1] - b * old[-1] for a, b in zip(old[:-1], moved)]
                while old[-1] == 0:
                    old.pop()
            old, new = new, cancel(old)
        return new[:size], new[size]
