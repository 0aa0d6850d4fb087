"""The grammar of conditions, for regions, ends and what a walk avoids.

    condition   = alternative {("," | ";" | newline) alternative}
    alternative = conjunction {"or" conjunction}
    conjunction = negation {"and" negation}
    negation    = "not" negation | "(" condition ")" | point | "origin" | chain
    chain       = side relation side {relation side} | side ("=" | "!=") "±" side

The first or last side may list axes, as in x,y>=0 and 0<=x,y. Any other comma is the loosest `and`.
"""

import re
from dataclasses import dataclass
from fractions import Fraction

from gpuwalks.errors import excerpt
from gpuwalks.models.space import MAX_DIMENSION
from gpuwalks.parsing.models.expressions import RELATIONS, Absolute, Expression, ExpressionParser, Product, Variable
from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.tokens import BRACKETS, Cursor, Token


@dataclass(frozen=True)
class Chain:
    """Sides with a relation between each two, as in 0 <= x < 5."""

    sides: tuple[Expression, ...]
    relations: tuple[str, ...]
    text: str  # for messages


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class Not:
    inner: "Condition"


@dataclass(frozen=True)
class Place:
    coordinates: tuple[int, ...]  # none for the origin


Condition = Chain | AllOf | AnyOf | Not | Place

_CLOSERS = (*BRACKETS.values(), "")  # the end of the text closes too
_POINT = re.compile(r"[(\[] *([+-]?[0-9]{1,30}(?: *, *[+-]?[0-9]{1,30})*) *[)\]]")
_AFTER_A_CONDITION = (",", ";", "and", "or", *_CLOSERS)


def read_condition(text: str, notes: list[str], *, spaces_separate: bool = False) -> Condition:
    """The tree of normalized text. Where `spaces_separate`, x=1 y=2 is two equations.

    >>> type(read_condition("x>=0 or (1,-1)", []).parts[0]).__name__
    'AnyOf'
    """
    cursor = Cursor(text)
    condition = _ConditionParser(cursor, notes, spaces_separate).condition()
    if cursor.peek().kind != "end":
        raise cursor.expected("a comma")
    return condition


def _is_axis(side: Expression) -> bool:
    """Whether it is x or |x|, which may stand in a list such as |x|,|y|<=3."""
    return isinstance(side.inner if isinstance(side, Absolute) else side, Variable)


def _ends_value(token: Token) -> bool:
    return token.kind in ("number", "word") or token.text in _CLOSERS


def _depth_change(token: Token) -> int:
    if token.text in BRACKETS:
        return 1
    return -1 if token.text in _CLOSERS else 0


def _may_start_condition(before: Token, token: Token, after: Token) -> bool:
    """Whether only a space parts the token from a finished value."""
    if not token.gap or not _ends_value(before):
        return False
    if token.text in ("-", "|"):  # in 0 -y they may open something, and in 0 - y they do not
        return token.gap == "\n" or not (after.gap or after.text in RELATIONS)
    return token.kind == "word" or token.text in BRACKETS


class _ConditionParser:
    """A method for each rule of the grammar, and others that look ahead to where a chain ends."""

    def __init__(self, cursor: Cursor, notes: list[str], spaces_separate: bool) -> None:
        self._cursor = cursor
        self._notes = notes
        self._spaces_separate = spaces_separate
        self._sides = ExpressionParser(cursor, "xyz", linear=True, spaces_multiply=not spaces_separate)

    def condition(self) -> Condition:
        self._take_separators()
        parts = [self._alternative()]
        while self._take_separators() and self._cursor.peek().text not in _CLOSERS:
            self._cursor.accept("and")
            parts.append(self._alternative())
        if any(isinstance(part, AnyOf) for part in parts[1:-1]):
            self._notes.append("a, b or c, d is read as a and (b or c) and d; for two groups, write (a, b) or (c, d)")
        return AllOf(tuple(parts))

    def _take_separators(self) -> bool:
        gap = self._cursor.peek().gap
        found = gap == "\n" or (gap == " " and self._spaces_separate)
        while self._cursor.accept(",", ";"):
            found = True
        return found

    def _alternative(self) -> Condition:
        parts = [self._conjunction()]
        while self._take_or():
            parts.append(self._conjunction())
        return parts[0] if len(parts) == 1 else AnyOf(tuple(parts))

    def _take_or(self) -> bool:
        cursor = self._cursor
        if cursor.peek().text == "|" and cursor.peek(1).text == "|":
            cursor.position += 2
            return True
        if cursor.peek().text == "|" and cursor.peek().gap == "\n":  # a line that starts with |x|
            return False
        if cursor.peek().text == "," and cursor.peek(1).text == "or":
            cursor.take()
        return cursor.accept("or", "|")

    def _conjunction(self) -> Condition:
        parts = [self._negation()]
        while self._cursor.accept("and"):
            parts.append(self._negation())
        return parts[0] if len(parts) == 1 else AllOf(tuple(parts))

    def _negation(self) -> Condition:
        cursor = self._cursor
        if cursor.accept("not"):
            with cursor.nested():
                return Not(self._negation())
        if place := self._place():
            return place
        if not self._bracket_holds_condition():
            return self._chain()
        closer = BRACKETS[cursor.take().text]
        with cursor.nested():
            inner = self.condition()
        cursor.expect(closer)
        return inner

    def _place(self) -> Place | None:
        """Tells the point (2) from the start of (2)x<=y."""
        cursor, start = self._cursor, self._cursor.position
        if cursor.accept("origin"):
            return Place(())
        if not (point := _POINT.match(cursor.text, cursor.peek().at)):
            return None
        while cursor.peek().at < point.end():
            cursor.take()
        if "," in point[1] or cursor.peek().text in _AFTER_A_CONDITION:
            return Place(tuple(map(int, point[1].split(","))))
        cursor.position = start
        return None

    def _bracket_holds_condition(self, ahead: int = 0) -> bool:
        """Tells (x>=0) from (x+1)>=0."""
        depth = 0
        while True:
            token = self._cursor.peek(ahead)
            depth += _depth_change(token)
            if depth <= 0 or not token.text:
                return False
            if token.text in (*RELATIONS, "or", "origin"):
                return True
            ahead += 1

    def _names_read(self) -> int:
        """What was read between two calls has an axis in it if this has grown."""
        return len(self._sides.names)

    def _chain(self) -> Condition:
        """One chain for each axis that its first side (the heads) or its last side (the tails) lists."""
        cursor, first = self._cursor, self._cursor.peek()
        names_before = self._names_read()
        heads = self._heads()
        starts_constant = self._names_read() == names_before
        if cursor.peek().text in ("=", "!=") and cursor.peek(1).text in ("±", "∓"):
            return self._with_both_signs(first, heads)
        relations: list[Token] = []
        sides: list[Expression] = []
        while cursor.peek().text in RELATIONS:
            relations.append(cursor.take())
            sides.append(self._later_side(follows_axis=self._names_read() > names_before))
        arrows = [relation.raw == "=>" for relation in relations]
        if any(arrows) and not all(arrows):
            raise Unreadable("=> is read as >=, and implications are not supported")
        *middle, last = sides
        tails = [last]
        if starts_constant and not middle:
            if _is_axis(last):
                tails += self._more_axes()
            if len(tails) == 1 and self._comma_then_side():
                self._note_box(first, relations[0].text, last)
        marks, text = tuple(relation.text for relation in relations), cursor.since(first)
        return AllOf(tuple(Chain((head, *middle, tail), marks, text) for head in heads for tail in tails))

    def _with_both_signs(self, first: Token, heads: list[Expression]) -> Condition:
        """The rest of x=±1 or y!=±x."""
        cursor = self._cursor
        relation, sign, start = cursor.take().text, cursor.take(), cursor.peek()
        if sign.text == "∓":
            raise Unreadable("∓ links signs only within a point, as in (±1,∓1): write that, or each case with 'or'")
        side = self._sides.product()
        if cursor.peek().text in ("+", "-"):
            raise Unreadable(
                f"± goes with one term: put brackets around the sum at {excerpt(cursor.text[start.at :], 20)}"
            )
        join, sides = AnyOf if relation == "=" else AllOf, (side, Product((Fraction(-1), side)))
        text = cursor.since(first)
        return AllOf(tuple(join(tuple(Chain((head, one), (relation,), text) for one in sides)) for head in heads))

    def _heads(self) -> list[Expression]:
        """The side in front of the first relation, or the x and y of x,y>=0."""
        cursor, first = self._cursor, self._cursor.peek()
        heads = [self._sides.sum()]
        while _is_axis(heads[-1]) and cursor.accept(","):
            if len(heads) == MAX_DIMENSION:
                raise Unreadable(f"it lists more than {MAX_DIMENSION} axes")
            heads.append(self._sides.sum())
        if cursor.peek().text not in RELATIONS:
            raise self._no_relation(first)
        if len(heads) > 1 and not _is_axis(heads[-1]):
            raise Unreadable(f"only axes may share a relation, as in x,y>=0, not {excerpt(cursor.since(first))}")
        return heads

    def _no_relation(self, first: Token) -> Unreadable:
        cursor = self._cursor
        if cursor.peek().text not in _AFTER_A_CONDITION:
            return cursor.expected("a relation")
        if first.kind == "number":
            advice = "write fractions as 1/2, and no commas in a number"
        elif self._spaces_separate:
            advice = "write any, origin, x=0 or x=0,y=2"
        else:
            advice = "write for instance y<=2x+1"
        return Unreadable(f"{excerpt(cursor.since(first))} is compared with nothing: {advice}")

    def _later_side(self, follows_axis: bool) -> Expression:
        """A side behind a relation. If a further relation follows, the sum may have run into the next condition.

        `follows_axis` tells whether an earlier side of the chain has an axis in it.
        """
        cursor, start = self._cursor, self._cursor.position
        names_before = self._names_read()
        side = self._sides.sum()
        if cursor.peek().text not in RELATIONS:
            return side
        stop = self._signed_line(start)
        if stop is None:
            self._check_missing_comma(start, follows_axis)
            return side
        same_direction = cursor.tokens[start - 1].text[0] == cursor.peek().text[0]
        if same_direction and not follows_axis:  # 0<=x above -y<=3 would also make a chain
            self._notes.append("a line that starts with a sign is read as a new condition; keep a chain on one line")
        # Read the side again, only as far as that line.
        del self._sides.names[names_before:]
        cursor.position = start
        self._sides.stop = stop
        return self._sides.sum()

    def _check_missing_comma(self, start: int, follows_axis: bool) -> None:
        """For the side from `start` to the cursor. With a comma forgotten, x>=1 y>=1 must not become x >= 1*y >= 1."""
        cursor = self._cursor
        tokens = cursor.tokens[start : cursor.position + 1]  # with the relation behind the side
        for before, token, after in zip(tokens, tokens[1:], tokens[2:]):
            follows_axis = follows_axis or before.kind == "word"
            if not follows_axis or not _may_start_condition(before, token, after):
                continue
            shown = excerpt(cursor.since(tokens[0]))
            # Mathematica prints x <= 2 y <= 5, with spaces throughout, but never 1 y.
            if before.text in ("0", "1") or token.gap == "\n" or not (tokens[0].gap or tokens[-1].gap):
                raise Unreadable(f"a comma may be missing in {shown}: put one in, or leave out the space")
            self._notes.append(f"{shown} is read as one side of a chain; between two conditions, put a comma")
            return

    def _signed_line(self, start: int) -> int | None:
        """Where the line of the next relation begins, if with a sign that a sum from `start` has taken for its own."""
        tokens = self._cursor.tokens
        depth, found = 0, None
        for k in range(start + 1, self._cursor.position + 1):
            before, token = tokens[k - 1], tokens[k]
            depth += _depth_change(before)
            if token.gap == "\n":
                finished = depth == 0 and (_ends_value(before) or before.text == "|")
                found = k if finished and token.text in ("+", "-") else None
        return found

    def _more_axes(self) -> list[Expression]:
        """The y of 0<=x,y. In 0<=x,y<=2 it starts the next condition."""
        cursor = self._cursor
        axes: list[Expression] = []
        while self._comma_then_side():
            comma = cursor.position
            cursor.take()
            side = self._sides.sum()
            if _is_axis(side) and cursor.peek().text not in RELATIONS and len(axes) < MAX_DIMENSION:
                axes.append(side)
                continue
            if _is_axis(side) and axes:
                raise Unreadable("it is not clear which axes each bound is for: write 0<=x<=2, 0<=y<=2, ...")
            cursor.position = comma
            break
        return axes

    def _note_box(self, first: Token, relation: str, tail: Expression) -> None:
        """Looks ahead from 0<=x for a y<=2, with which it may be meant as a box."""
        cursor, comma = self._cursor, self._cursor.position
        read = cursor.since(first)
        names_before = self._names_read()
        cursor.take()
        following = cursor.peek()
        side = self._sides.sum()
        has_axis = self._names_read() > names_before
        same_direction = relation[0] in "<>" and cursor.peek().text[:1] == relation[0]
        if has_axis and side != tail and same_direction:
            cursor.take()
            if self._sides.sum() != tail:  # as a box, 0<=x, y<=x would say x<=x
                whole, second = excerpt(cursor.since(first)), excerpt(cursor.since(following))
                self._notes.append(
                    f"{whole} is read as {excerpt(read)} and {second}; "
                    "for a box, give both bounds each time, as in 0<=x<=2, 0<=y<=2"
                )
        cursor.position = comma

    def _comma_then_side(self) -> bool:
        """Whether a comma comes next, and behind it what can only be the start of a sum."""
        cursor = self._cursor
        if cursor.peek().text != "," or cursor.peek(1).text in ("not", "origin", *_AFTER_A_CONDITION):
            return False
        return not self._bracket_holds_condition(1)
