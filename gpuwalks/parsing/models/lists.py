"""The steps and points of a text in the grammar lists.lark."""

import re
from fractions import Fraction
from itertools import pairwise, product

from lark import Token, Tree

from gpuwalks.errors import excerpt
from gpuwalks.models.model import MAX_STEPS, Weight
from gpuwalks.models.space import Point, format_point, format_steps
from gpuwalks.parsing.models.arithmetic import constant
from gpuwalks.parsing.models.characters import BAR
from gpuwalks.parsing.models.doubts import flat_doubt, matrix_doubt, matrix_notes, table_doubt
from gpuwalks.parsing.models.limits import TOO_MANY_STEPS, Unreadable, number_value
from gpuwalks.parsing.models.names import COMPASS
from gpuwalks.parsing.models.syntax import Node, kind, parse, refuse

_LISTS = ("square", "curly")
_GROUPS = ("list", "round", *_LISTS)
_REFUSED = {
    r"\.\.": "dots stand for something that is left out: write it all",
    r"[\]}] *(\.?'|\^ *\{? *[tT\\])": "a transpose is not supported: write the matrix with one step in each row",
    r"\A[^{]*[0-9]\s*:|\A[^({\[]*[0-9]\s*[-=]>": "ranges are not supported: list the steps, or write {-1: 1, 1: 2}",
    r"=(?!>)[^(\[{,;=]*+(?![(\[{])": "= names a step in brackets, as in U=(1); write weights as in {N: 2, S: 1}",
    r"[^0-9.\s]\s*\|": "| joins the columns of a matrix, and the steps are its rows: write them as tuples",
    r"[0-9][eE][-+]?[0-9]": "an exponent such as e3 is not supported: write numbers out, and a weight as 2*E",
    r"\*\s*[-+±]?[0-9]++(?!\s*[}/^])": "a step behind a weight needs brackets, as in 4*(0)",
    r"- *[(\[]": "a step has - in front of it: put signs on its coordinates, and commas between steps",
}
_LATEX_MATRIX = r"\\begin\{(?:[pbB]?matrix|smallmatrix|array\}\{[lcr]+)\}([^\\]*)\\end\{[a-zA-Z]+\}"


def read_list(text: str, advice: str, notes: list[str]) -> list[tuple[Point, Weight]]:
    """The steps with their weights.

    >>> read_list("[1 0; 0 -1]", "", [])
    [((1, 0), 1), ((0, -1), 1)]
    """
    text, whole = _parsed(text, advice)
    if _is_flat(whole):
        return [(step, 1) for step in _flat_steps(whole, text, notes)]
    steps = _weighted_steps(whole.children, text)
    if all(kind(item) in _LISTS for item in whole.children) and "±" not in text:
        notes += matrix_notes([step for step, _ in steps])
    return steps


def read_points(text: str, advice: str, *, on_a_line: bool = False) -> list[Point]:
    """A row or a column of numbers is one point, unless they are `on_a_line`."""
    text, whole = _parsed(text, advice)
    if any(whole.scan_values(lambda token: token.type == "COMPASS")):
        raise Unreadable(f"a compass point is a step, and no place; {advice}")
    if _is_flat(whole):
        rows = _rows(whole, text)
        steps = [(numbers, False) for numbers in ([[number] for number in whole.children] if on_a_line else rows)]
    else:
        items = [whole] if _is_column(whole) and not on_a_line else whole.children
        steps = [(_coordinates(item, text), kind(item) == "both_signs") for item in items]
    return [point for choices in _all_points(steps) for point in choices]


def _parsed(text: str, advice: str) -> tuple[str, Node]:
    """The text with all steps in brackets that the grammar knows, and the group that holds its entries."""
    text = re.sub(r"""(?<![\]}])(["'])([^"']*)\1""", r"(\2)", text)
    text = re.sub("(?<![-=])>", ")", text.replace("<", "("))
    text = re.sub(rf"[(\[]\s*({_LATEX_MATRIX})\s*[)\]]", r"\1", text)
    text = re.sub(_LATEX_MATRIX, _in_brackets, text)
    if BAR in text:
        text = _from_digits(text)
    refuse(_REFUSED, text)
    whole = parse("lists", "list", text, advice)
    if len(whole.children) == 1 and kind(inner := _built(whole.children[0])) in _GROUPS:
        return text, inner
    return text, whole


def _in_brackets(matrix: re.Match[str]) -> str:
    rows = [f"[{row}]" for row in matrix[1].strip("; \n").split(";")]
    return f"[{''.join(rows)}]" if rows[1:] else rows[0]


def _from_digits(text: str) -> str:
    """One barred digit shows that each digit is a coordinate, with the bar for a minus sign: 1̄0 is (-1,0)."""
    if "," in text and len({len(word) for word in re.findall("[0-9]+", text.replace(BAR, ""))}) > 1:
        text = re.sub(f"(?<=[0-9{BAR}]) +(?=[0-9])", "", text)  # LaTeX ignores the space in \bar 1 0, 11

    def step(word: re.Match[str]) -> str:
        digits = ["-" * len(bar) + digit for digit, bar in re.findall(f"([0-9])({BAR}?)", word[0])]
        return f"({','.join(digits)})" if digits[1:] else digits[0]

    return re.sub(f"(?<![0-9])(?:[0-9]{BAR}?)++(?![*/^])", step, text)


def _is_flat(node: Node) -> bool:
    return kind(node) in _GROUPS and {kind(item) for item in node.children} == {"NUMBER"}


def _is_column(node: Node) -> bool:
    return kind(node) in _GROUPS and all(kind(row) in _LISTS and len(row.children) == 1 for row in node.children)


def _built(node: Node) -> Node:
    """What vector([1,0]), array([[1,0]]), matrix(1, 2, [1,0]) and their like stand for. Other nodes stay."""
    if kind(node) != "constructed":
        return node
    name, group = node.children[0].lower(), node.children[1]
    *shape, last = map(_built, group.children or [group])
    if "mat" in name and shape:
        return _reshaped(last, shape)
    if not shape and kind(last) in _GROUPS and (group.data == "round" or "mat" in name):
        group = last
    return Tree("round" if name in ("vector", "tuple", "mat") else "curly", group.children)


def _reshaped(entries: Node, shape: list[Node]) -> Node:
    if kind(entries) not in _GROUPS or len(shape) > 2 or {kind(size) for size in shape} != {"NUMBER"}:
        raise Unreadable("write a matrix as a list of its rows, such as Matrix([[1,0],[0,1]])")
    sizes, rows = [_whole(size) for size in shape], entries.children
    if _is_flat(entries) and 0 < sizes[0] <= len(rows):
        width = len(rows) // sizes[0]
        rows = [Tree("square", rows[k : k + width]) for k in range(0, len(rows), width)]
    widths = {len(row.children) if _is_flat(row) else 0 for row in rows}
    if len(widths) != 1 or sizes != [len(rows), *widths][: len(sizes)]:
        raise Unreadable("the entries of the matrix do not have the shape that it states")
    return Tree("square", rows)


def _gaps(group: Node, text: str) -> list[str]:
    """What stands between the numbers of a flat group. 1 -1 are two numbers, but 1-1 and 1 - 1 are not."""
    gaps = []
    for number, after in pairwise(group.children):
        gaps.append(gap := text[number.end_pos : after.start_pos])
        if not gap or (gap.isspace() and after[:2] in ("+ ", "- ")):
            raise Unreadable(f"{excerpt(number + gap + after)} is no number: write steps as tuples such as (0,-1)")
    return gaps


def _rows(group: Node, text: str) -> list[list[str]]:
    """The first separator is the one inside rows, and a second ends them. With only one, there is one row."""
    marks = [gap.strip() or ("\n" if "\n" in gap else " ") for gap in _gaps(group, text)]
    row_ends = set(marks) - set(marks[:1])
    rows = [[group.children[0]]]
    for mark, number in zip(marks, group.children[1:]):
        if mark in row_ends:
            rows.append([])
        rows[-1].append(number)
    is_unclear = marks[:1] == ["\n"] or "|" in marks or {"&", ","} <= set(marks)  # Maple's <1,2|3,4> has columns
    if len(set(map(len, rows))) > 1 or (row_ends and is_unclear):
        raise Unreadable(
            "its separators do not split the numbers into steps of one length: "
            "write tuples of whole numbers such as (1,0) (0,1), or in 1D only commas"
        )
    return rows


def _flat_steps(group: Node, text: str, notes: list[str]) -> list[Point]:
    """Numbers with no brackets between them are rows, or else one tuple, or else steps in 1D."""
    rows, gaps = _rows(group, text), _gaps(group, text)
    is_tuple = len(rows) == 1 and group.data == "round"
    if len(rows) == 1 and not is_tuple:
        rows = [[number] for number in group.children]
    steps = _all_points([(numbers, False) for numbers in rows])
    points = [point for choices in steps for point in choices]
    if len(points) > len(rows):  # whoever writes ± has said what a step is
        return points
    if is_tuple and len(points[0]) > 1:
        notes.append(f"{format_point(points[0])} is read as one step; for steps in 1D leave out the brackets")
    elif doubt := _layout_doubt(points, gaps, is_bracketed=group.data != "list"):
        shown = format_steps(points[:3]) + (" ..." if points[3:] else "")
        raise Unreadable(f"it may be the steps {shown}, or {doubt}: write each step in round brackets")
    return points


def _layout_doubt(rows: list[Point], gaps: list[str], is_bracketed: bool) -> str | None:
    values, marks = [value for row in rows for value in row], set("".join(gaps))
    if "\n" in marks and not is_bracketed and (doubt := table_doubt(rows)):
        return doubt
    if len(values) == len(rows):
        return flat_doubt(values, gaps)
    is_matrix = bool(marks & set(";\n"))
    if len(set(values)) == len(values) and not (is_matrix and is_bracketed):
        return f"{len(values)} steps in 1D"
    return matrix_doubt(rows) if is_matrix else None


def _weighted_steps(entries: list[Node], text: str) -> list[tuple[Point, Weight]]:
    names = [entry.children[0].strip(" :=") for entry in entries if kind(entry) == "named"]
    if names and len(set(names)) < len(entries):  # else they may be those of several models
        raise Unreadable("give each step a name, and no two the same name")
    entries = [entry.children[1] if names else entry for entry in entries]
    steps, weights = zip(*map(_step_and_weight, entries)) if entries else ((), ())
    if len({kind(step) == "NUMBER" and kind(entry) for step, entry in zip(steps, entries)}) > 1:  # also {1,0: 2}
        raise Unreadable("it mixes bare numbers and steps: put each step in brackets, and write a weight as in 2*(1,0)")
    points = _all_points([(_coordinates(step, text), kind(step) == "both_signs") for step in steps])
    keys = sorted(point for entry, choices in zip(entries, points) if kind(entry) == "keyed" for point in choices)
    for key, following in pairwise(keys):
        if key == following:  # Python keeps the last weight, and a reader may expect the sum
            raise Unreadable(f"the step {format_point(key)} is given a weight twice: give it one")
    return [(point, weight) for choices, weight in zip(points, weights) for point in choices]


def _step_and_weight(entry: Node) -> tuple[Node, Weight]:
    if kind(entry) not in ("weighted", "keyed", "coloured"):
        return entry, 1
    step, weight = entry.children[:: -1 if entry.data == "weighted" else 1]
    return step, Fraction(weight) if re.fullmatch("[0-9]{1,18}(/[1-9][0-9]{0,17})?", weight) else constant(weight)


def _coordinates(step: Node, text: str) -> list[str]:
    """The numbers of a row or a column, inside any number of brackets."""
    step = _built(step)
    if isinstance(step, Token):
        return list(map(str, COMPASS[step.lower()])) if step.type == "COMPASS" else [step]
    if _is_flat(step) and len(rows := _rows(step, text)) == 1:
        return rows[0]
    if step.data in (*_GROUPS, "both_signs") and len(step.children) == 1 and kind(step.children[0]) != "both_signs":
        return _coordinates(step.children[0], text)
    if _is_column(step):
        return [number for row in step.children for number in _coordinates(row, text)]
    raise Unreadable("a step holds more than whole numbers: give one list of steps, and weights as in {(1,0): 2}")


def _all_points(steps: list[tuple[list[str], bool]]) -> list[list[Point]]:
    """The points of each step, from its numbers and whether it has ± in front of it."""
    signs = ["".join(number[0] for number in numbers if number[0] in "±∓") for numbers, _ in steps]
    if any("∓" in marks for marks in signs) and any(len(marks) > 1 == len(set(marks)) for marks in signs):
        raise Unreadable("beside ∓ it is not clear whether equal signs change together: write ±(1,1), or list them")
    if sum(2 if "∓" in marks else 2 ** len(marks) for marks in signs) > MAX_STEPS:
        raise Unreadable(TOO_MANY_STEPS)
    return [_with_signs(numbers, both_signs) for numbers, both_signs in steps]


def _with_signs(numbers: list[str], both_signs: bool) -> list[Point]:
    """Each ± is independent, but beside a ∓ all signs change together."""
    choices = [(_whole(number), -_whole(number) if number[0] in "±∓" else _whole(number)) for number in numbers]
    linked = any(number[0] == "∓" for number in numbers)
    points = set(zip(*choices) if linked else product(*map(set, choices)))
    return sorted(points | {tuple(-value for value in point) for point in points if both_signs})


def _whole(number: str) -> int:
    """With the upper sign of ± or ∓."""
    digits = number.lstrip("+-±∓ ")
    if re.match("0[0-9]", digits):
        raise Unreadable(f"{excerpt(digits)} has a leading zero: write a step 01 as (0,1), and 1000 without a comma")
    if (value := number_value(digits)).denominator != 1:
        raise Unreadable(f"coordinates must be whole numbers, not {excerpt(number)}")
    return -int(value) if number[0] in "-∓" else int(value)
