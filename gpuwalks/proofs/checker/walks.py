"""A model as the heights that constrain it. Each reduction here keeps the number of walks of every length."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from operator import add, mul
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from gpuwalks.proofs.checker.reading import Field, Model, Plane, Point
from gpuwalks.proofs.checker.refusal import Refused, require, tick

_MOST_POSITIONS = 2_000_000  # of one length: some 500 MB


class Height(NamedTuple):
    start: int
    moves: Point  # by step


@dataclass(frozen=True)
class Walks:
    weights: Point  # of the different steps, in ascending order of those
    walls: tuple[Height, ...]  # never negative after a step
    ends: tuple[Height, ...]  # 0 at the end

    @property
    def heights(self) -> tuple[Height, ...]:
        return self.walls + self.ends


def walks_of(model: Model) -> Walks:
    weights = Counter[Point]()
    for step, weight in sorted(zip(model.steps, model.weights)):
        weights[step] += weight

    def height(plane: Plane) -> Height:
        normal, offset = plane
        return Height(sum(map(mul, normal, model.start)) + offset, tuple(sum(map(mul, normal, s)) for s in weights))

    walks = Walks(tuple(weights.values()), tuple(map(height, model.walls)), tuple(map(height, model.ends)))
    require(all(wall.start >= 0 for wall in walks.walls), "the start is outside the region")
    return _with_usable_steps(walks)


def reduced(walks: Walks, certificate: Field) -> Walks:
    for shares in certificate["barriers"].items():
        walks = with_barrier(walks, shares.integers(len(walks.heights)))
    for shares in certificate["implied"].items():
        walks = without_wall(walks, shares.integers(len(walks.walls)))
    return backwards(walks) if certificate["reversed"].value is True else walks


def _with_steps(walks: Walks, kept: Sequence[int]) -> Walks:
    def restricted(heights: Iterable[Height]) -> tuple[Height, ...]:
        return tuple(Height(start, tuple(moves[k] for k in kept)) for start, moves in heights)

    return Walks(tuple(walks.weights[k] for k in kept), restricted(walks.walls), restricted(walks.ends))


def _with_usable_steps(walks: Walks) -> Walks:
    """No step can lower a height that is 0, and that no usable step raises."""
    touched = [wall for wall in walks.walls if wall.start <= 0]
    while True:
        tick()
        usable = [k for k in range(len(walks.weights)) if all(wall.moves[k] >= 0 for wall in touched)]
        still = [wall for wall in touched if not any(wall.moves[k] for k in usable)]
        if still == touched:
            return _with_steps(walks, usable)
        touched = still


def _mix(heights: Sequence[Height], shares: Point) -> Height:
    start, *moves = (sum(map(mul, shares, column)) for column in zip(*((h.start, *h.moves) for h in heights)))
    return Height(start, tuple(moves))


def with_barrier(walks: Walks, shares: Point) -> Walks:
    """A mix that is not negative at the end, and that no step raises, is never negative: it is one more wall."""
    require(shares and min(shares[: len(walks.walls)], default=0) >= 0, "a barrier has a negative share of a wall")
    barrier = _mix(walks.heights, shares)
    require(all(move <= 0 for move in barrier.moves), "a step raises a barrier")
    kept = [k for k, move in enumerate(barrier.moves) if barrier.start + move >= 0]
    return _with_usable_steps(_with_steps(replace(walks, walls=(*walks.walls, barrier)), kept))


def without_wall(walks: Walks, shares: Point) -> Walks:
    """The wall with the one positive share is implied, if the mix is not negative and no step lowers it."""
    positive = [k for k, share in enumerate(shares) if share > 0]
    require(len(positive) == 1, "an implied wall is not named by one positive share")
    surplus, [index] = _mix(walks.walls, shares), positive
    others = walks.walls[:index] + walks.walls[index + 1 :]
    require(min((surplus.start, *surplus.moves)) >= 0, "a wall that is left out is not implied by the others")
    return replace(walks, walls=others)


def backwards(walks: Walks) -> Walks:
    """The same walks, read from the end. That must fix the height over each wall."""
    walls = []
    for wall in walks.walls:
        last = wall.start - sum((c * end.start for c, end in zip(shares_of(wall, walks.ends), walks.ends)), fmpq())
        require(last.q == 1 and last >= 0 and wall.start >= 0, "the reversed walks have no start")
        walls.append(Height(int(last.p), tuple(-move for move in wall.moves)))
    ends = tuple(Height(-start, tuple(-move for move in moves)) for start, moves in walks.ends)
    return _with_usable_steps(Walks(walks.weights, tuple(walls), ends))


def shares_of(height: Height, basis: Sequence[Height]) -> list[fmpq]:
    """Those with which each step moves `height` as it moves that mix of the basis."""
    shares = [fmpq()] * len(basis)
    for row in echelon_form(list(zip(*(other.moves for other in basis), height.moves))):
        if 1 not in row[:-1]:
            raise Refused("a height does not follow from those that the method keeps")
        shares[row.index(1)] = row[-1]
    return shares


def echelon_form(rows: Sequence[Sequence[int | fmpq]]) -> list[list[fmpq]]:
    """Reduced, and without rows of zeros."""
    matrix, rank = fmpq_mat([list(row) for row in rows]).rref() if rows else (fmpq_mat(0, 0), 0)
    return matrix.tolist()[:rank]


def first_terms(walks: Walks, count: int) -> list[int]:
    """By following all walks, a step at a time."""
    walls, steps = len(walks.walls), Counter[Point]()
    for k, weight in enumerate(walks.weights):
        steps[tuple(height.moves[k] for height in walks.heights)] += weight
    positions, terms = {tuple(height.start for height in walks.heights): 1}, []
    for length in range(count):
        if length:
            following = after_step(positions, steps)
            positions = {point: ways for point, ways in following.items() if min(point[:walls], default=0) >= 0}
        terms.append(sum(ways for point, ways in positions.items() if not any(point[walls:])))
    return terms


def after_step(positions: dict[Point, int], steps: dict[Point, int]) -> dict[Point, int]:
    require(len(positions) <= _MOST_POSITIONS, f"the walks reach more than the limit of {_MOST_POSITIONS:,} points")
    following: dict[Point, int] = {}
    for step, weight in steps.items():
        tick()
        for point, ways in positions.items():
            target = tuple(map(add, point, step))
            following[target] = following.get(target, 0) + weight * ways
    return following
