"""What `count` writes. A style is bfile, list, json or csv."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence

from gpuwalks.models.model import Model, Weight
from gpuwalks.models.space import Point, axis_names
from gpuwalks.modular import decimal, fraction_text
from gpuwalks.reports.streams import joined, open_object

FORMAT = 1


def write_terms(style: str, model: Model, terms: Sequence[Weight], modulus: int | None) -> Iterator[str]:
    digits = map(fraction_text, terms)
    if style == "list":
        yield from joined(digits, ", ")
        yield "\n"
    elif style == "json":
        yield _json_opening(model, modulus) + ', "terms": ['
        yield from joined((f'"{term}"' for term in digits), ", ")
        yield "]}\n"
    elif style == "csv":
        yield "n,a(n)\n"
        yield from (f"{n},{term}\n" for n, term in enumerate(digits))
    else:
        yield _comments(model, modulus, f"{len(terms)} terms")
        yield from (f"{n} {term}\n" for n, term in enumerate(digits))


def write_endpoints(
    style: str, model: Model, polynomials: Iterable[Mapping[Point, Weight]], lengths: int, modulus: int | None
) -> Iterator[str]:
    """A row for each length and end point. Each polynomial is written before the next is asked for."""
    rows = ((n, point, fraction_text(count)) for n, counts in enumerate(polynomials) for point, count in counts.items())
    names = ["n", *axis_names(model.dimension), "count"]
    if style == "list":
        yield "["
        yield from joined((f"[{n}, {', '.join(map(str, point))}, {count}]" for n, point, count in rows), ",\n ")
        yield "]\n"
    elif style == "json":
        yield _json_opening(model, modulus, lengths=lengths) + ', "endpoints": [\n'
        yield from joined((json.dumps({"n": n, "point": point, "count": count}) for n, point, count in rows), ",\n")
        yield "\n]}\n"
    elif style == "csv":
        yield _line(names, ",")
        yield from (_line((n, *point, count), ",") for n, point, count in rows)
    else:
        yield _comments(model, modulus, f"{lengths} lengths with end points") + "# " + _line(names, " ")
        yield from (_line((n, *point, count), " ") for n, point, count in rows)


def _json_opening(model: Model, modulus: int | None, **more: int) -> str:
    digits = decimal(modulus) if modulus else None
    return open_object({"format": FORMAT, "model": model.to_dict(), "offset": 0, "modulus": digits, **more})


def _comments(model: Model, modulus: int | None, contents: str) -> str:
    if modulus:
        contents += f", modulo {decimal(modulus)}"
    return f"# gpuwalks count: {contents}\n# {model}\n"


def _line(values: Iterable[object], separator: str) -> str:
    return separator.join(map(str, values)) + "\n"
