"""A hypergeometric term as a power, a rational function, and factorials or Pochhammer symbols."""

from collections import Counter
from dataclasses import dataclass, replace
from math import gcd, prod

from flint import fmpq, fmpq_poly, fmpz

from gpuwalks.algebra.polynomials import primitive
from gpuwalks.closed_forms.polynomial_formulas import all_roots
from gpuwalks.closed_forms.terms.sections import Section
from gpuwalks.formula import Formula, Name, call, expanded, factored, product

_MAX_SHIFT = 30  # a parameter is moved by at most this; each unit costs a linear factor or a digit of the constant
_MAX_MULTIPLE = 120  # the d of (d m)!

_M = fmpq_poly([0, 1])
N = Name("n")


@dataclass(frozen=True)
class Factorial:
    argument: fmpq_poly  # d m + s, with integers d > 0 and s

    def is_defined(self, m: fmpq) -> bool:
        return bool(self.argument(m) >= 0)

    def value(self, m: int) -> fmpq:
        return fmpq(fmpz.fac_ui(int(self.argument(m))))

    def formulas(self, m: fmpq_poly) -> list[Formula]:
        return [call("factorial", linear(self.argument(m)))]


@dataclass(frozen=True)
class Pochhammer:
    """factor(origin) factor(origin + 1) ... factor(m - 1), which is one symbol for each root of the monic factor."""

    factor: fmpq_poly
    origin: int

    def is_defined(self, m: fmpq) -> bool:
        """Between the integers it is a quotient of Gamma functions, which has poles."""
        argument = self.factor(m)
        has_pole = self.factor.degree() == 1 and m.q != 1 and argument.q == 1 and argument <= 0
        return bool(m >= self.origin and not has_pole)

    def value(self, m: int) -> fmpq:
        return prod((self.factor(k) for k in range(self.origin, m)), start=fmpq(1))

    def formulas(self, m: fmpq_poly) -> list[Formula]:
        return [call("rf", root, linear(m - self.origin)) for root in all_roots(self.factor(self.origin - _M))]


Symbol = Factorial | Pochhammer


@dataclass(frozen=True)
class Product:
    """base^m top(m) / bottom(m), times each symbol to its power 1 or -1."""

    base: fmpq
    top: fmpq_poly
    bottom: fmpq_poly
    symbols: list[tuple[Symbol, int]]

    def is_defined(self, m: fmpq) -> bool:
        return self.bottom(m) != 0 and all(symbol.is_defined(m) for symbol, _ in self.symbols)

    def last_poles(self) -> list[fmpq]:
        """The roots of the denominator, and where each Gamma function between the integers has its last pole."""
        factors = [symbol.factor for symbol, _ in self.symbols if isinstance(symbol, Pochhammer)]
        gammas = [root for factor in factors for root, _ in factor.roots() if root.q != 1]
        return [*gammas, *(root for root, _ in self.bottom.roots())]

    def value(self, m: int) -> fmpq:
        symbols = prod(symbol.value(m) ** power for symbol, power in self.symbols)
        return self.base**m * self.top(m) / self.bottom(m) * symbols

    def times(self, top: fmpq_poly, bottom: fmpq_poly) -> "Product":
        top, bottom = self.top * top, self.bottom * bottom
        common = top.gcd(bottom)
        return replace(self, top=top // common, bottom=bottom // common)

    def formula(self, m: fmpq_poly) -> Formula:
        """In n, of which m is a linear function."""

        def side(polynomial: fmpq_poly, base: fmpz, sign: int) -> Formula:
            counts = Counter(part for symbol, power in self.symbols if power == sign for part in symbol.formulas(m))
            return product([factored(polynomial, N), int(base) ** linear(m), *(part**k for part, k in counts.items())])

        top, bottom = primitive([self.top(m), self.bottom(m)])
        return side(top, self.base.p, 1) / side(bottom, self.base.q, -1)


def linear(polynomial: fmpq_poly) -> Formula:
    """In n, over one denominator."""
    return expanded(polynomial.numer(), N) / int(polynomial.denom())


def as_product(part: Section) -> Product:
    """With the ratio of the section. Its constant factor is left to the caller."""
    found, factors = _without_shifted_pairs(part)
    classes: Counter[fmpq] = Counter()  # the power of the symbol (c)_m, for 0 < c <= 1
    symbols: list[tuple[Symbol, int]] = []
    for factor, power in factors:
        if factor.degree() == 1 and abs(factor[0]) <= _MAX_SHIFT and not _vanishes_later(factor, part.start):
            shift = int(factor[0].ceil()) - 1
            classes[factor[0] - shift] += power
            found = found.times(*_quotient_of_shifts(factor - shift, shift)[::power])
        else:
            origin = part.start if factor.degree() == 1 and factor[0].q == 1 else min(part.start, 0)
            symbols.append((Pochhammer(factor, origin), power))
    multiples = _multiples(classes)
    if multiples is None:
        multiples = {1: classes.pop(fmpq(1), 0)}
        for c, power in sorted(classes.items()):
            symbols += _repeated(Pochhammer(_M + c, min(part.start, 0)), power)
    for d, power in multiples.items():
        symbols += _repeated(Factorial(d * _M), power)
        found = replace(found, base=found.base / fmpq(d) ** (d * power))
    for symbol, power in symbols:
        found = _absorbing(found, symbol, power)
    return found


def _repeated(symbol: Symbol, power: int) -> list[tuple[Symbol, int]]:
    return [(symbol, 1 if power > 0 else -1)] * abs(power)


def _vanishes_later(factor: fmpq_poly, start: int) -> bool:
    """Such a factor of the ratio ends the series."""
    return bool(factor.degree() == 1 and factor[0].q == 1 and -factor[0] >= start)


def _quotient_of_shifts(factor: fmpq_poly, shift: int) -> list[fmpq_poly]:
    """The top and the bottom of an R with R(m + 1) / R(m) = factor(m + shift) / factor(m)."""
    return [prod((factor(_M + k) for k in ks), start=fmpq_poly(1)) for ks in (range(shift), range(shift, 0))]


def _without_shifted_pairs(part: Section) -> tuple[Product, list[tuple[fmpq_poly, int]]]:
    """An upper and a lower factor that differ by a shift of m make a rational function. The others have a power."""
    found = Product(part.scale, fmpq_poly(1), fmpq_poly(1), [])
    upper, lower = [], list(part.lower)
    for factor in part.upper:
        shifts = [k for k in range(-_MAX_SHIFT, _MAX_SHIFT + 1) if factor(_M - k) in lower]
        if shifts and not _vanishes_later(factor, part.start):
            shift = min(shifts, key=abs)
            lower.remove(factor(_M - shift))
            found = found.times(*_quotient_of_shifts(factor(_M - shift), shift))
        else:
            upper.append(factor)
    return found, [(factor, 1) for factor in upper] + [(factor, -1) for factor in lower]


def _multiples(classes: Counter[fmpq]) -> dict[int, int] | None:
    """The power of each (d m)!, if these make up all classes. By Gauss, (d m)! = d^(d m) (1/d)_m (2/d)_m ... (1)_m."""
    left, found = Counter(classes), {}
    while d := max((int(c.q) for c, power in left.items() if power), default=0):
        if d > _MAX_MULTIPLE or len({left[fmpq(j, d)] for j in range(1, d + 1) if gcd(j, d) == 1}) > 1:
            return None
        found[d] = left[fmpq(1, d)]
        left.subtract({fmpq(j, d): found[d] for j in range(1, d + 1)})
    return dict(sorted(found.items()))


def _absorbing(found: Product, symbol: Symbol, power: int) -> Product:
    """The product with one more symbol, which takes in the linear factors that it can: m! (m + 1) is (m + 1)!."""
    while isinstance(symbol, Factorial) or (symbol.factor.degree() == 1 and symbol.factor[0].q != 1):
        last = symbol.argument if isinstance(symbol, Factorial) else symbol.factor - 1
        same, other = (found.top, found.bottom)[::power]
        if same % (last + 1) == 0:
            found, move = found.times(*[fmpq_poly(1), last + 1][::power]), 1
        elif other % last == 0:
            found, move = found.times(*[last, fmpq_poly(1)][::power]), -1
        else:
            break
        symbol = Factorial(last + move) if isinstance(symbol, Factorial) else replace(symbol, factor=last + 1 + move)
    return replace(found, symbols=[*found.symbols, (symbol, power)])
