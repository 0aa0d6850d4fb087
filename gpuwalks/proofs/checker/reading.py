"""The parts of a result's JSON as numbers and polynomials. Nothing in it is evaluated, and all of it is doubted."""

import re
from dataclasses import dataclass
from math import lcm
from typing import Any

from flint import fmpq, fmpz, fmpz_poly

from gpuwalks.proofs.checker.quotients import Quotient, X, from_rows
from gpuwalks.proofs.checker.refusal import Refused, require, tick

_MOST_DIGITS = 100_000
_MOST_DIMENSION = 6
_MOST_PLANES = 100
_MOST_ENTRY = 10**18
_MOST_EVERY = 10_000
_MODEL_KEYS = {"steps", "start", "end", "region", "dimension", "weights", "every"}
_INTEGER = re.compile(r"-?[0-9]+")
_SUMMAND = re.compile(r"([+-]?)([0-9]{0,18})([xyz][0-9]?)")

Point = tuple[int, ...]
Plane = tuple[Point, int]  # a and b, for the height a . point + b


@dataclass(frozen=True)
class Field:
    """A value of the JSON, with its place there for the messages."""

    value: Any
    place: str = ""

    def __getitem__(self, key: str) -> "Field":
        require(isinstance(self.value, dict), f"{self.place or 'the result'} is no mapping")
        place = f"{self.place}.{key}".lstrip(".")
        require(self.value.get(key) is not None, f"{place} is missing")
        return Field(self.value[key], place)

    def has(self, key: str) -> bool:
        return isinstance(self.value, dict) and self.value.get(key) is not None

    def items(self, length: int | None = None) -> list["Field"]:
        tick()
        require(isinstance(self.value, list), f"{self.place} is no list")
        require(length in (None, len(self.value)), f"{self.place} should have {length} entries")
        return [Field(item, self.place) for item in self.value]

    def text(self) -> str:
        require(isinstance(self.value, str), f"{self.place} is no text")
        return self.value

    def integer(self, least: int = -_MOST_ENTRY, most: int = _MOST_ENTRY) -> int:
        require(type(self.value) is int, f"{self.place} has a value that is no whole number")
        require(least <= self.value <= most, f"{self.place} has a value outside {least:,} to {most:,}")
        return self.value

    def integers(self, length: int | None = None) -> Point:
        return tuple(item.integer() for item in self.items(length))

    def long_integer(self) -> fmpz:
        digits = self.text()
        require(len(digits) <= _MOST_DIGITS, f"{self.place} has a number of more than {_MOST_DIGITS:,} digits")
        require(_INTEGER.fullmatch(digits), f"{self.place} has a value that is no whole number")
        return fmpz(digits)

    def fraction(self) -> fmpq:
        top, slash, bottom = self.text().partition("/")
        numerator, denominator = (Field(part, self.place).long_integer() for part in (top, bottom if slash else "1"))
        require(denominator > 0, f"{self.place} has a denominator that is not positive")
        return fmpq(numerator, denominator)

    def rows(self) -> list[fmpz_poly]:
        return [fmpz_poly([entry.long_integer() for entry in row.items()]) for row in self.items()]

    def quotient(self, variable: int = X) -> Quotient:
        return Quotient(*(from_rows(part.rows(), variable) for part in self.items(2)))

    def equation(self) -> list[fmpz_poly]:
        rows = self["coefficients"].rows()
        require(rows and rows[-1] != 0, f"{self.place} has no leading coefficient")
        size = self["order"].integer(), self["degree"].integer()
        require(size == (len(rows) - 1, max(row.degree() for row in rows)), f"{self.place} has another order or degree")
        return rows


@dataclass(frozen=True)
class Model:
    steps: list[Point]
    start: Point
    walls: list[Plane]  # no height is ever negative
    ends: list[Plane]  # each height ends at 0
    weights: list[int]  # of the steps as they are listed, times `denominator`
    denominator: int
    every: int


def read_model(model: Field) -> Model:
    """Only the texts that a result has, such as "x>=0, x-2y>=-3" and "x=0,z=2"."""
    unknown = set(model.value) - _MODEL_KEYS if model.has("steps") else ()
    require(not unknown, "the model has a part that this checker does not know")
    dimension = model["dimension"].integer(1, _MOST_DIMENSION)
    names = list("xyz"[:dimension]) if dimension <= 3 else [f"x{k + 1}" for k in range(dimension)]
    end = model["end"].text()
    end = {"any": "", "origin": ",".join(f"{name}=0" for name in names)}.get(end, end)
    steps, region = [step.integers(dimension) for step in model["steps"].items()], model["region"].text()
    weights = [fmpq(1)] * len(steps)
    if "weights" in model.value:
        weights = [weight.fraction() for weight in model["weights"].items(len(steps))]
    require(all(weight > 0 for weight in weights), "a weight is not positive")
    denominator = lcm(*(int(weight.q) for weight in weights))
    return Model(
        steps,
        model["start"].integers(dimension),
        _planes("" if region == "none" else region, ">=", names),
        _planes(end, "=", names),
        [int((weight * denominator).p) for weight in weights],
        denominator,
        model["every"].integer(1, _MOST_EVERY) if "every" in model.value else 1,
    )


def _planes(text: str, relation: str, names: list[str]) -> list[Plane]:
    require(text.count(",") < _MOST_PLANES, f"the model has more than the limit of {_MOST_PLANES} walls or ends")
    planes = []
    for condition in text.split(",") if text else ():
        left, _, right = condition.strip().partition(relation)
        summands, normal = _SUMMAND.findall(left), dict.fromkeys(names, 0)
        is_sum = left and "".join(map("".join, summands)) == left and all(sign for sign, _, _ in summands[1:])
        if not is_sum or not re.fullmatch(r"-?[0-9]{1,18}", right) or any(n not in normal for _, _, n in summands):
            raise Refused(f"cannot read the model's condition {condition.strip()[:40]!r}")
        for sign, size, name in summands:
            normal[name] += int(sign + (size or "1"))
        planes.append((tuple(normal.values()), -int(right)))
    return planes
