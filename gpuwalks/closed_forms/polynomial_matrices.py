"""Linear algebra on rows of polynomials over F_p."""

from collections.abc import Sequence

from flint import nmod_mat, nmod_poly

from gpuwalks.algebra.polynomials import divided_modulo

Vector = list[nmod_poly]


def cancel(row: Sequence[nmod_poly]) -> Vector:
    """Divided by the gcd of its entries."""
    common = row[0] * 0
    for entry in row:
        if common == 0 or entry % common != 0:  # a division is cheaper than a gcd
            common = common.gcd(entry)
        if common == 1:
            return list(row)
    return [entry // common for entry in row] if common != 0 else list(row)


class FractionMatrix:
    """A square matrix of polynomials over one denominator, in lowest terms."""

    def __init__(self, rows: list[Vector], bottom: nmod_poly) -> None:
        size = len(rows)
        self.bottom, *entries = cancel([bottom, *(entry for row in rows for entry in row)])
        self.rows = [entries[k : k + size] for k in range(0, len(entries), size)]

    def combined(self, weights: Vector) -> Vector:
        """The numerators of the sum of the rows with these weights."""
        total = [weights[0] * 0] * len(weights)
        for weight, row in zip(weights, self.rows):
            if weight:
                total = [old + weight * entry for old, entry in zip(total, row)]
        return total

    def divide_row(self, index: int, divisor: nmod_poly) -> None:
        """By an irreducible polynomial, of which alone all entries and the denominator may share a power."""
        divided = _quotients([self.rows[index]], divisor)
        if divided is None:
            self.rows = [row if k == index else [entry * divisor for entry in row] for k, row in enumerate(self.rows)]
            self.bottom *= divisor
            return
        self.rows[index] = divided[0]
        while divided := _quotients([[self.bottom], *self.rows], divisor):
            (self.bottom,), *self.rows = divided


def _quotients(rows: list[Vector], divisor: nmod_poly) -> list[Vector] | None:
    """None as soon as one division is not exact."""
    found: list[Vector] = []
    for row in rows:
        found.append([])
        for entry in row:
            quotient, remainder = divmod(entry, divisor)
            if remainder:
                return None
            found[-1].append(quotient)
    return found


def left_eigenvector(matrix: list[Vector], value: int, modulus: nmod_poly) -> Vector | None:
    """Modulo an irreducible polynomial, by Gauss' elimination. None if the value is no eigenvalue."""
    size, zero = len(matrix), modulus * 0
    reduced: list[tuple[int, Vector]] = []
    for index, given in enumerate(matrix):
        row = [*given, *[zero] * size]  # the right half records how the row was combined
        row[index] = row[index] - value
        row[size + index] = zero + 1
        for column, pivot in reduced:
            if multiple := row[column]:
                row = [(a - multiple * b) % modulus if b else a for a, b in zip(row, pivot)]
        lead = next((k for k in range(size) if row[k] != 0), None)
        if lead is None:
            return row[size:]
        scale = divided_modulo(1, row[lead], modulus)
        reduced.append((lead, [entry * scale % modulus if entry else entry for entry in row]))
    return None


def prime_field_eigenvalues(matrix: list[Vector], modulus: nmod_poly) -> list[int]:
    """Those in F_p of a matrix modulo a polynomial. Each entry becomes the block that multiplies by it."""
    places = range(modulus.degree())
    flat = []
    for row in matrix:
        for i in places:
            shifted = [entry.left_shift(i) % modulus for entry in row]
            flat.append([int(entry[k]) for entry in shifted for k in places])
    return [int(root) for root, _ in nmod_mat(flat, modulus.modulus()).charpoly().roots()]


def weak_popov_form(rows: list[Vector]) -> list[Vector]:
    """A basis of the same module whose rows have the least degrees. The rows must be independent.

    The last entry of the highest degree is a row's pivot. Two rows with their pivots in one column are reduced by each
    other, until no two are (Mulders and Storjohann, "On lattice reduction for polynomial matrices").

    >>> s = nmod_poly([0, 1], 7)
    >>> weak_popov_form([[s, s**0], [s**3, s**2 + 1]])
    [[x, 1], [0, 1]]
    """
    placed: dict[int, Vector] = {}
    for row in rows:
        while (column := _pivot(row)) in placed:
            if row[column].degree() < placed[column][column].degree():
                row, placed[column] = placed[column], row
            multiple = row[column] // placed[column][column]
            row = [a - multiple * b for a, b in zip(row, placed[column])]
        placed[column] = row
    return list(placed.values())


def _pivot(row: Vector) -> int:
    return max(range(len(row)), key=lambda k: (row[k].degree(), k))
