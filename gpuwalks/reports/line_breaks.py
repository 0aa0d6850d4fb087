"""A long formula in pieces between which a line may break, as neither TeX nor a browser breaks within a fraction."""

from collections.abc import Iterator

from gpuwalks.formula import Call, Formula, Hyper, Integer, Name, Negative, Power, Product, Ratio, Sum
from gpuwalks.reports.formulas import text

Names = dict[Formula, Name]  # the parts that a document has named so far

# In digits' widths.
_LINE = 64
_WORTH_A_NAME = 8


def broken(formula: Formula, names: Names) -> list[list[str | Formula]]:
    """Its own pieces, and then a definition of each part that it names: a polynomial's root, or what is too wide.

    >>> t = Name("t")
    >>> for line in broken(Call("sqrt", (t**2 + 10**70,)) - 1, {}):
    ...     print(*(text(piece) if isinstance(piece, Formula) else piece[:8] for piece in line))
    sqrt(R1) - 1
    where R1 = t**2 + 10000000
    """
    definitions: list[list[str | Formula]] = []
    while part := first_root(formula) or _part_to_name(formula):
        name = names.setdefault(part, Name(f"R{len(names) + 1}"))
        definitions.append(["and" if definitions else "where", name, *_definition(part)])
        formula = formula.replaced(part, name)
    return [list(_pieces(formula)), *definitions]


def first_root(formula: Formula) -> Formula | None:
    return next((part for part in formula.parts() if isinstance(part, Call) and part.name == "CRootOf"), None)


def _definition(part: Formula) -> list[str | Formula]:
    match part:
        case Call("CRootOf", (polynomial, Integer(index))):
            return [f"is root number {index + 1} of", *_pieces(polynomial), "(real roots first, from the least)"]
    return ["=", *_pieces(part)]


def _part_to_name(formula: Formula) -> Formula | None:
    """The widest operand of an innermost part that is too wide and cannot break. So no definition holds such a part."""
    operands = _operands(formula)
    if inner := next(filter(None, map(_part_to_name, operands)), None):
        return inner
    if isinstance(formula, Sum | Product | Negative) or _width(formula) <= _LINE:
        return None
    return max((operand for operand in operands if _width(operand) >= _WORTH_A_NAME), key=_width, default=None)


def _operands(formula: Formula) -> list[Formula]:
    fields = (field if isinstance(field, tuple) else (field,) for field in vars(formula).values())
    return [part for field in fields for part in field if isinstance(part, Formula)]


def _width(formula: Formula) -> float:
    match formula:
        case Integer():
            return len(text(formula))
        case Ratio(top, bottom):
            return max(_width(top), _width(bottom)) + 1
        case Power(base, exponent):
            return _width(base) + 0.7 * _width(exponent)
        case Sum(terms):
            return sum(_width(term.inner if isinstance(term, Negative) else term) + 2.4 for term in terms)
    name = len(formula.name) if isinstance(formula, Call) else 6 if isinstance(formula, Hyper) else 1
    return name + sum(map(_width, _operands(formula)))


def _pieces(formula: Formula) -> Iterator[str | Formula]:
    match formula:
        case Sum(terms):
            for k, term in enumerate(terms):
                yield from ["+"] if k and not isinstance(term, Negative) else []
                yield from _pieces(term)
        case Negative(inner):
            yield "-"
            yield from _factor(inner)
        case Product(factors) if _width(formula) > _LINE:
            for k, factor in enumerate(factors):
                yield from ["*"] if k else []
                yield from _factor(factor)
        case Integer():
            yield text(formula)
        case _:
            yield formula


def _factor(formula: Formula) -> list[str | Formula]:
    return ["(", *_pieces(formula), ")"] if isinstance(formula, Sum) else list(_pieces(formula))
