"""The grammar of lists, tuples and matrices, as papers and algebra systems write them.

    sequence = [entry {[separator] entry} [separator]]
    entry    = [number "*"] item [(":" | "=>" | "->") number]
    item     = [sign] (number | compass point | opener sequence closer | constructor opener arguments closer)

It builds a tree of numbers and groups, and leaves what they mean to `shapes`.
"""

from dataclasses import replace
from fractions import Fraction

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import MAX_STEPS
from gpuwalks.models.space import MAX_DIMENSION
from gpuwalks.parsing.models.characters import BAR
from gpuwalks.parsing.models.digits import digit_steps, digit_word
from gpuwalks.parsing.models.matrices import in_rows, matrix_of
from gpuwalks.parsing.models.messages import TOO_MANY_STEPS, Unreadable
from gpuwalks.parsing.models.numbers import bounded, bounded_power, number_value
from gpuwalks.parsing.models.rows import may_be_loose_list, row_length
from gpuwalks.parsing.models.tokens import BRACKETS, Cursor
from gpuwalks.parsing.models.trees import COMPASS, Group, Item, Number, Weighted, all_numbers, compass_step

_CLOSERS = {**BRACKETS, "<": ">", "⟨": "⟩", r"\begin": r"\end", '"': '"', "'": "'"}
_TUPLE_OPENERS = ("(", "<", "⟨")
_SIGNS = ("+", "-", "±", "∓")
_QUOTES = ('"', "'")

# The constructors of algebra systems, in lower case.
_MATRICES = ("matrix", "mat", "immutablematrix", "immutabledensematrix", "mutabledensematrix", "matrixform")
_VECTORS = ("vector", "tuple", "point")
_COLLECTIONS = ("array", "list", "set", "frozenset", "finiteset", "counter", "dict", "association")
_MODULES = ("np", "numpy", "sp", "sympy", "collections")
_RINGS = ("zz", "qq")


class UnknownWord(Unreadable):
    """The text may be no list at all, so the caller adds which forms there are."""


def read_list(cursor: Cursor) -> Group:
    """The whole text as one group.

    >>> [[int(number.value) for number in row.items] for row in read_list(Cursor("[1 0; 0 -1]")).items]
    [[1, 0], [0, -1]]
    """
    item = read_item(cursor, loose=True)
    return item if isinstance(item, Group) else Group((item,))


def read_item(cursor: Cursor, *, loose: bool = False) -> Item:
    """The one item that the text holds, or the group of its items. If `loose`, that may mix its separators."""
    group = _ListParser(cursor, loose).sequence("")
    return group.items[0] if len(group.items) == 1 else group


class _ListParser:
    def __init__(self, cursor: Cursor, loose: bool) -> None:
        self._cursor = cursor
        self._loose = loose
        # One barred digit shows that every digit is a coordinate.
        self._digitwise = any(token.kind == "number" and BAR in token.text for token in cursor.tokens)

    def sequence(self, closer: str) -> Group:
        """The entries up to the closer, which is taken too. An empty closer is the end of the text."""
        cursor, start = self._cursor, self._cursor.position
        items: list[Item] = []
        separators: list[str] = []
        while not cursor.accept(closer):
            if cursor.peek().kind == "end":
                raise cursor.expected(excerpt(closer))
            if len(items) == MAX_STEPS * MAX_DIMENSION:
                raise InputError(TOO_MANY_STEPS)
            first = cursor.peek()
            items.append(self._entry(closer))
            separators.append(self._separator())
            if isinstance(items[-1], Number) and separators[-1] in ("", " ") and self._arithmetic_follows():
                cursor.position += 2
                raise Unreadable(f"{excerpt(cursor.since(first))} is no number: write steps as tuples such as (0,-1)")
        is_whole_text = start <= 1 and closer in ("", "]", "}") and cursor.peek().kind == "end"
        return self._grouped(items, separators[:-1], loose=self._loose and is_whole_text)

    def _separator(self) -> str:
        """Takes what follows an entry. `raw` is tested for the word, since LaTeX's & has the text "and" too."""
        cursor = self._cursor
        if cursor.peek().text == "," and cursor.peek(1).raw == "and":
            cursor.take()
        if cursor.peek().raw == "and":
            cursor.take()
            if cursor.peek().text in ("", *BRACKETS.values()):
                raise cursor.expected("a step")
            return "and"
        if cursor.peek().text == "," or cursor.peek().raw == "&":
            cursor.take()
            return ", " if cursor.peek().gap else ","
        if cursor.peek().text in (";", "|"):
            return cursor.take().text
        return cursor.peek().gap

    def _arithmetic_follows(self) -> bool:
        """1 -1 are two numbers, but 1-1 and 1 - 1 are not."""
        token, after = self._cursor.peek(), self._cursor.peek(1)
        if token.text in _SIGNS:
            return not token.gap or bool(after.gap and token.raw in ("+", "-"))
        return token.kind == "number" and not token.gap

    def _grouped(self, items: list[Item], separators: list[str], loose: bool) -> Group:
        """The items as a group, or as a group of rows if they are numbers and their separators make rows."""
        if "|" in separators and (set(separators) != {"|"} or not all_numbers(items)):
            raise Unreadable("| joins the columns of a matrix, and the steps are its rows: write them as tuples")
        if self._digitwise:
            items, separators = digit_steps(items, separators)
        if not all_numbers(items):
            return Group(tuple(items))
        try:
            length = row_length(separators)
        except Unreadable:
            values = [item.value for item in items if isinstance(item, Number)]
            repeats = len(set(values)) < len(values)
            if not loose or self._digitwise or not may_be_loose_list(separators, repeats):
                raise
            length = None
        if length is None:
            return Group(tuple(items), separators=tuple(separators))
        is_matrix = ";" in separators or "\n" in separators
        return Group(in_rows(items, length, is_tuple=not is_matrix), separators=tuple(separators))

    def _entry(self, closer: str) -> Item:
        cursor = self._cursor
        item = self._item()
        if cursor.accept("*"):
            return Weighted(self._weighted_step(), _weight(item))
        if isinstance(item, Group) and [cursor.peek(k).text for k in range(3)] == ["^", "{", "*"]:
            cursor.position += 3  # a model displays colours as (0,1)^{\times 2}
            weight = _weight(self._item())
            cursor.expect("}")
            return Weighted(item, weight)
        if cursor.peek().raw in (":", "=>", "->"):
            if isinstance(item, Number) and closer != "}" and (cursor.peek().raw == ":" or not closer):
                raise Unreadable("ranges are not supported: list the steps, or give weights as in {-1: 1, 1: 2}")
            cursor.take()
            return Weighted(item, _weight(self._item()), is_key=True)
        return item

    def _weighted_step(self) -> Item:
        step = self._item()
        if not isinstance(step, Group) and not self._digitwise:
            raise Unreadable("a step behind a weight needs brackets, as in 4*(0)")
        return step

    def _item(self) -> Item:
        cursor = self._cursor
        sign = cursor.take().text if cursor.peek().text in _SIGNS else ""
        if cursor.peek().kind == "number" or cursor.peek().text == r"\frac":
            return self._number(sign)
        group = self._group()
        if not sign:
            return group
        if sign in "+-" or not isinstance(group, Group):
            raise Unreadable(
                f"a step has {sign} in front of it: put signs on its coordinates, and commas between steps"
            )
        return replace(group, both_signs=True)

    def _number(self, sign: str) -> Number:
        r"""One of 3, 0.5, 2^3, 1/3 and \frac13, behind a sign that is already taken."""
        cursor, first = self._cursor, self._cursor.peek()
        if self._digitwise and first.kind == "number" and cursor.peek(1).text not in ("*", "/", "^"):
            return digit_word(sign, cursor.take().text)
        if cursor.accept(r"\frac"):
            value = self._argument() * bounded_power(self._argument(), -1)
        else:
            value = self._power()
            if cursor.accept("/"):
                value *= bounded_power(self._power(), -1)
        value = bounded(-value if sign == "-" else value)
        return Number(value, cursor.since(first), sign if sign in ("±", "∓") else "")

    def _power(self) -> Fraction:
        value = self._literal()
        if not self._cursor.accept("^"):
            return value
        exponent = self._argument() if self._cursor.peek().text == "{" else self._literal()
        if exponent.denominator != 1:
            raise Unreadable("exponents must be whole numbers")
        return bounded_power(value, int(exponent))

    def _argument(self) -> Fraction:
        """As LaTeX takes it: one digit, or a number in curly brackets."""
        cursor = self._cursor
        if digit := cursor.take_digit():
            return Fraction(digit)
        cursor.expect("{")
        value = self._literal()
        cursor.expect("}")
        return value

    def _literal(self) -> Fraction:
        if self._cursor.peek().kind != "number":
            raise self._cursor.expected("a number")
        digits = self._cursor.take().text
        if self._cursor.peek().raw in ("e", "E") and not self._cursor.peek().gap:
            raise Unreadable(f"{excerpt(digits + 'E')} may start an exponent: write numbers out, and a weight as 2*E")
        return number_value(digits)

    def _group(self) -> Item:
        cursor, token = self._cursor, self._cursor.peek()
        if token.text in COMPASS:
            return compass_step(cursor.take().text)
        if token.kind == "word":
            return self._constructed()
        if token.text in ("'", ".", "^") and cursor.peek(1).text in ("", "'", "t"):
            raise Unreadable("a transpose is not supported: write the matrix with one step in each row")
        if token.text not in _CLOSERS:
            raise cursor.expected("a number, a bracket or a compass point")
        return self._enclosed()

    def _enclosed(self) -> Item:
        cursor = self._cursor
        opener = cursor.take().text
        frames_matrix = cursor.peek().text == r"\begin" and opener != "{"
        with cursor.nested():
            group = self.sequence(_CLOSERS[opener])
        if len(group.items) == 1 and (opener in _QUOTES or frames_matrix):  # these add no level
            return group.items[0]
        if opener == r"\begin":  # its rows are beyond doubt
            group = replace(group, separators=())
        return replace(group, is_tuple=opener in _TUPLE_OPENERS, is_bracketed=opener not in _QUOTES)

    def _constructed(self) -> Group:
        """vector([1,0]), np.array([[1,0]], dtype=int), Matrix(ZZ, 1, 2, [1,0]) and their like."""
        cursor = self._cursor
        if cursor.peek().text in _MODULES and cursor.peek(1).text == ".":
            cursor.position += 2
        name = cursor.take()
        if name.text not in (*_MATRICES, *_VECTORS, *_COLLECTIONS):
            raise UnknownWord(f"{excerpt(name.raw)} is not known")
        if cursor.peek().text not in BRACKETS:
            raise cursor.expected("a bracket")
        closer = BRACKETS[cursor.take().text]
        if cursor.peek().text in _RINGS and cursor.peek(1).text == ",":
            cursor.position += 2
        with cursor.nested():
            arguments = self.sequence(closer)
        if name.text in _MATRICES:
            is_one_row = name.text == "mat" and ";" not in cursor.since(name)  # PARI's Mat([1,0])
            return replace(matrix_of(arguments.items), is_tuple=is_one_row)
        if len(arguments.items) == 1 and isinstance(arguments.items[0], Group) and closer == ")":
            arguments = arguments.items[0]
        return replace(arguments, is_tuple=name.text in _VECTORS)


def _weight(item: Item) -> Fraction:
    if isinstance(item, Group) and item.is_tuple and len(item.items) == 1:  # (1/3)*(1,1)
        inner = item.items[0]
        if isinstance(inner, Number) and inner.value.denominator != 1:
            item = inner
    if not isinstance(item, Number) or item.signs or BAR in item.text:
        raise Unreadable("a weight must be a number, as in 2*(1,0) or {(1,0): 2}")
    return item.value
