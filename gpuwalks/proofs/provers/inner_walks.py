"""The guessed equations of the inner walks of a Hadamard split."""

from math import lcm

from gpuwalks import progress
from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.solution import Solution, free_indices
from gpuwalks.budget import Deadline, NotFound, OutOfTime
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.series import WalkSeries
from gpuwalks.errors import InputError
from gpuwalks.guessing.equations import find_equations
from gpuwalks.guessing.outcomes import Equations
from gpuwalks.models.model import Model, summed_weights
from gpuwalks.models.point_sets import with_coordinates, within
from gpuwalks.models.space import Wall
from gpuwalks.proofs.checker.walks import Height, Walks, shares_of
from gpuwalks.theory.forms import Form, independent


def _as_model(walks: Walks) -> Model:
    """Its coordinates are the ends, and as many walls as it takes."""
    ends, walls = ([Form(moves, start) for start, moves in group] for group in (walks.ends, walks.walls))
    fixed, basis = len(independent(ends, [])), [Height(f.start, f.moves) for f in independent([*ends, *walls], [])]
    region = []
    for wall in walks.walls:
        shares = shares_of(wall, basis)
        scale = lcm(*(int(share.q) for share in shares))
        normal = tuple(int((share * scale).p) for share in shares)
        region.append(Wall(normal, scale * wall.start - sum(a * axis.start for a, axis in zip(normal, basis))))
    weights = summed_weights(zip(zip(*(axis.moves for axis in basis)), walks.weights))
    end = with_coordinates((0,) * fixed + (None,) * (len(basis) - fixed))
    return Model(weights, tuple(axis.start for axis in basis), within(tuple(region)), end)


class InnerGuess:
    """Raises NotFound if there is no equation."""

    def __init__(self, walks: Walks, deadline: Deadline) -> None:
        try:
            series = WalkSeries(_as_model(walks), None, CpuBackend(1))
            if series.expected_seconds(series.length) > deadline.seconds:  # other threads count, off this clock
                raise OutOfTime(
                    f"a factor of the Hadamard product is too large for the budget of {deadline.seconds:g} s"
                )
            # The guesser allows itself far more time than a proof has, so each of its reports is a place to stop.
            with progress.watching(lambda share, stage: deadline.check()):
                found = find_equations(series, deadline.seconds)
        except InputError as reason:
            raise NotFound(f"a factor of the Hadamard product could not be counted: {reason}") from None
        if not isinstance(found, Equations):
            deadline.check()
            raise NotFound("no equation was found for a factor of the Hadamard product")
        initial = series.exact(max(free_indices(found.differential, 0), default=0) + 1)
        self.solution = Solution(found.differential, found.recurrence, initial)
        self._polynomial, self._deadline = found.polynomial, deadline

    def polynomial(self) -> AlgebraicEquation | None:
        """This may search for long, so it waits until a method needs it."""
        if isinstance(self._polynomial, AlgebraicEquation):
            return self._polynomial
        polynomial, _ = self._polynomial.run(self._deadline, {})
        self._deadline.check()  # the search ends in silence when its time is up
        return polynomial
