"""The shapes of a result's parts, and of its JSON. docs/commands.md says what each key means.

They are plain dicts at run time. Exact numbers and formulas are text, so that no digit is lost on the way to a file.
A key that is `NotRequired`, with no remark, is absent from what an earlier release stored.
"""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

Verdict = Literal["algebraic", "transcendental", "undecided", "modular", "no-equation"]
SieveName = Literal["size", "match", "singularities", "p_curvature"]
SeriesNature = Literal["rational", "algebraic", "d-finite", "not-d-finite"]
FullNature = Literal["rational", "algebraic", "d-finite", "d-algebraic", "d-transcendental"]
LawStanding = Literal["follows", "guessed"]  # from the equations; or with a zero or a fit that they do not prove
Analysis = Literal[
    "equations", "asymptotics", "factors", "hypergeometric", "closed_form", "curve", "estimate", "growth", "proof"
]
AnyFormula: TypeAlias = Any  # a Formula in the answer of a stage, and its text in a result; reports/fields.py prints it
Missing = dict[Analysis, str]  # why an analysis has no answer
ResultJson = dict[str, Any]  # `Result` declares its keys


class FarCheck(TypedDict):
    """The singular expansion gives a(n) to so many digits."""

    n: int
    digits: int


class LaterTerm(TypedDict):
    """kappa rho^n n^alpha log(n)^beta, with the rho of the leading term."""

    alpha: AnyFormula
    beta: int
    kappa: list[str]
    kappa_exact: list[AnyFormula | None]


class Asymptotics(TypedDict):
    """a(n) ~ kappa rho^n n^alpha log(n)^beta, with a kappa for each residue of n."""

    rho: AnyFormula
    alpha: AnyFormula
    beta: int
    kappa: list[str]
    kappa_exact: list[AnyFormula | None]
    rho_decimal: str
    method: str
    check: FarCheck
    zero_to_digits: NotRequired[int | None]
    standing: NotRequired[LawStanding]  # the stage adds it
    expansion: NotRequired[list[LaterTerm]]  # only if it was asked for


class Constant(TypedDict):
    decimal: str
    exact: AnyFormula | None


class Wave(TypedDict):
    """amplitude cos(frequency n + drift + phase), with a frequency from 0 to pi."""

    amplitude: Constant
    frequency: Constant
    phase: Constant
    drift: AnyFormula  # a formula in n


class FormTerm(TypedDict):
    """n^alpha log(n)^beta times a sum of waves."""

    alpha: AnyFormula
    beta: int
    waves: list[Wave]


class AsymptoticForm(TypedDict):
    """What does not fit `Asymptotics`: a(n) is about n!^factorial rho^n exp(exponential) times the first term."""

    factorial: AnyFormula
    rho: AnyFormula | None
    rho_decimal: str
    exponential: AnyFormula
    terms: list[FormTerm]
    digits: Literal["bounded", "stable"]
    method: str
    check: FarCheck
    zero_to_digits: int | None
    standing: NotRequired[LawStanding]  # the stage adds it


class LinearRecurrence(TypedDict):
    """a(n) = signature[0] a(n - 1) + signature[1] a(n - 2) + ..., for n >= valid_from."""

    signature: list[str]
    valid_from: int


class TermFormula(TypedDict):
    """a(n) as a formula in n, for n >= valid_from."""

    formula: AnyFormula
    valid_from: int


class Estimate(TypedDict):
    rho: str
    alpha: str | None
    terms: int
    method: NotRequired[str]
    kappa: NotRequired[list[str | None] | None]  # for each residue of n
    rho_error: NotRequired[str]
    alpha_error: NotRequired[str | None]
    kappa_error: NotRequired[list[str | None] | None]


class Theory(TypedDict):
    """What theorems say, from the steps alone."""

    series: SeriesNature | None
    full_series: FullNature | None
    hadamard: bool
    reasons: list[str]


class Growth(TypedDict):
    """a(n) ~ kappa rho^n n^alpha along residue classes, from the steps alone."""

    rho: AnyFormula | None
    rho_decimal: str
    alpha: AnyFormula | None
    alpha_decimal: str | None
    status: Literal["theorem", "expected"]
    reason: str


class Proof(TypedDict):
    """docs/proofs.md has the methods, and the format of their certificates."""

    method: str
    certificate: dict[str, Any]


class Hypergeometric(TypedDict):
    """2F1(a, b; c; argument)."""

    a: AnyFormula
    b: AnyFormula
    c: AnyFormula
    argument: AnyFormula


class Parametrization(TypedDict):
    """Rational functions of u."""

    t: AnyFormula
    T: AnyFormula


class Curve(TypedDict):
    genus: int
    j_invariant: AnyFormula | None
    parametrization: Parametrization | None


class PointJson(TypedDict):
    """A singular point of an operator, or the `count` conjugate ones."""

    point: str
    polynomial: str | None
    count: int
    regular: bool
    rational: bool
    indicial: str | None
    exponents: list[str]


class CurvatureBeyondGaps(TypedDict):
    bound: int
    zero: list[int]
    not_zero: list[int]
    vanishes: bool | None


class Evidence(TypedDict, total=False):
    """The figures behind a sieve's summary. Each sieve has its own group of keys."""

    bits: int
    chance_bits: int

    guessed_from: int
    checked: int
    confirmed: int
    method: str
    prime: int
    horizon: int
    conditions: int | None
    fails_at: int

    fuchsian: bool
    points: list[PointJson]

    primes: list[int]
    not_nilpotent: list[int]
    zero: list[int]
    points_to_g_series: bool | None
    points_to_algebraic: bool | None
    beyond_gaps: CurvatureBeyondGaps


class SieveJson(Evidence):
    passed: bool | None
    summary: str


class ModelJson(TypedDict):
    steps: list[list[int]]
    start: list[int]
    end: str
    region: str
    dimension: int
    # These are there only where the model uses them.
    weights: NotRequired[list[str]]
    avoid: NotRequired[str]
    length: NotRequired[str]
    every: NotRequired[int]


class EquationJson(TypedDict):
    order: int
    degree: int
    coefficients: list[list[str]]
    valid_from: NotRequired[int]  # of a recurrence
    irreducible: NotRequired[bool | None]  # of a factor


class ExcludedJson(TypedDict):
    """Pairs of an order and a degree."""

    differential: list[list[int]]
    recurrence: list[list[int]]
    algebraic: list[list[int]]
