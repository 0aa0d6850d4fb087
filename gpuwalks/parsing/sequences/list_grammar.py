"""The grammar of lists, and of terms that come with their indices.

items = [ item { ("," | ";" | blank) item } ] [ "..." ]
item  = { name index "=" } value | value (":" | "->" | "=") value | value ".." value
value = product | string | [ name ] bracket items bracket
index = "(" integer ")" | "[" integer "]" | "_" integer | "_{" integer "}"

This builds a tree, and `parsed_lists` finds what it means. A number in the tree is a Field, and keeps its text.
"""

import re
from dataclasses import dataclass, field

from gpuwalks.errors import MAX_GIVEN, excerpt
from gpuwalks.parsing.sequences.fields import GLANCE, Field, problem
from gpuwalks.parsing.sequences.term_grammar import CONSTRUCTOR, Products, constant
from gpuwalks.parsing.sequences.tokens import (
    ARROW,
    CLOSERS,
    DOTS,
    END,
    NAME,
    NUMBER,
    RAISED,
    RANGE,
    STRING,
    Scanner,
    Token,
)

_MAX_ITEMS = 8 * MAX_GIVEN  # room for end points, and for groups of digits
_OPERATORS = "*/^!" + RAISED

# Long lists are plain. These take their items without the scanner, and give what the grammar would.
_PLAIN_TERM = re.compile(
    r"""(?: (?P<quote>["']?) (?P<number> -?[0-9]++ (?:/[0-9]++)? ) (?P=quote)       # 14 or "1/2"
          | (?P<typed> (?:Integer|fmpz|mpz|np\.int64) \( -?[0-9]++ \)
                     | -\( [0-9]++ / [0-9]++ \)                                     # Mathematica's -(1/2)
                     | -?[0-9]++ // [0-9]++                                         # Julia's 1//2
                     | (?:Fraction|Rational|fmpq|mpq) \( -?[0-9]++ ,[ ]* [0-9]++ \)
                     | Rational \[ -?[0-9]++ ,[ ]* [0-9]++ \] )
        )
        (?P<gap> ,\s*+ | \s++ )
        (?= ["']?-?[0-9] | -\( | (?:Fraction|Rational|Integer|fmp[zq]|mp[zq]|np\.int64) [(\[] )   # before another
    """,
    re.X,
)
_PLAIN_ROW = re.compile(
    r"""[\[{(] (?P<numbers> -?[0-9]++ (?: ,[ ]? -?[0-9]++ )++ ) [\]})]              # (3, 5)
        (?P<gap> ,?\s*+ ) (?= [\[{(] )                                              # before another
    """,
    re.X,
)
_TYPED_DIGITS = re.compile(r"\b[0-9]+")  # not the 64 of np.int64

TYPE_KEYWORDS = ("dtype", "datatype")  # NumPy's and Maple's
_EQUALS = re.compile(r"\s*=(?!>)")
_JULIA_TYPE = re.compile(r"\{[A-Z][\w{}, ]{0,80}\}(?=[\[(])")  # the {Int64} of Rational{Int64}[1//2]
_MAGMA_UNIVERSE = re.compile(r"[A-Z][A-Za-z ]{0,30}(?:\(\))? *\|")  # the start of [ RationalField() | 1/2 ]


@dataclass
class Word:
    """A name that stands alone, such as the QQ of vector(QQ, [1, 2])."""

    line: int
    text: str


@dataclass
class Entry:
    """A term with its index."""

    line: int
    name: str  # "a" in a(1) = 1, and empty in 1 -> 1
    indices: list[str]  # several in a(0) = a(1) = 1
    term: str


@dataclass
class Span:
    """A range, such as 1..5."""

    line: int
    first: str
    last: str


@dataclass
class Group:
    """Items in brackets."""

    line: int
    opener: str  # empty for the whole input
    name: str = ""  # of a function or type in front
    items: list["Node"] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)  # before each item: "," or ", " or ",\n" or ";" or " " or "\n"


Node = Field | Word | Entry | Span | Group


def _gap(mark: str, blanks: str) -> str:
    """A separator and the blanks behind it, as `thousands` needs them. Two spaces stand for what groups no digits."""
    if "\n" in blanks or "\\\\" in blanks:
        return mark + "\n"
    if not mark and blanks in ("\\ ", "~", "\\;", "\\:"):
        return " "
    return mark + ("  " if blanks.strip(" ") else blanks)


def _plain_gap(after: str, is_whole: bool) -> str:
    """As `_gap`, for all that follows a plain term. Behind a quoted or typed term, a comma groups no digits."""
    if is_whole and "," in after and "\n" not in after:
        return ",  "
    if after in (", ", ",", " "):
        return after
    return _gap("," if after[0] == "," else "", after.lstrip(","))


class Parser:
    """Recursive descent, with a method for each rule. All that does not fit raises InputError.

    >>> Parser(Scanner("[1, 2^3]")).parse().items
    [Group(line=1, opener='[', name='', items=[(1, '1'), (1, '8')], gaps=['', ', '])]
    >>> Parser(Scanner("a(0) = a(1) = 1")).parse().items
    [Entry(line=1, name='a', indices=['0', '1'], term='1')]
    """

    def __init__(self, scanner: Scanner) -> None:
        self.scanner, self.products = scanner, Products(scanner)
        self.note: str | None = None
        self._count = 0

    def parse(self) -> Group:
        group = Group(self.scanner.token.line, "")
        self._items(group, END)
        return group

    def _items(self, group: Group, closer: str) -> None:
        scanner, gap = self.scanner, ""
        while scanner.token.kind != closer:
            if scanner.token.kind == END:
                raise problem(scanner.token.line, "the list is cut off: its closing bracket is missing")
            if scanner.token.kind in ",;":
                raise problem(scanner.token.line, "a term is missing")
            if scanner.token.kind == DOTS:
                self._dots(group, closer)
                continue
            gap = self._plain_items(group, gap)
            self._add(group, self._item(group), gap)
            gap = self._separator(group, closer)

    def _add(self, group: Group, item: Node, gap: str) -> None:
        group.items.append(item)
        group.gaps.append(gap)
        self._count += 1
        if self._count > _MAX_ITEMS:
            raise problem(self.scanner.token.line, f"there are more than the limit of {MAX_GIVEN:,} terms")

    def _plain_items(self, group: Group, gap: str) -> str:
        """Adds any plain terms and rows but the last. Takes the gap before the first, and gives the one after them."""
        scanner = self.scanner
        text, position, line = scanner.text, scanner.token.start, scanner.token.line
        while match := _PLAIN_TERM.match(text, position):
            quote, number, typed, after = match.groups()
            if typed:
                sign = "-" if "-" in typed else ""
                number = sign + "/".join(_TYPED_DIGITS.findall(typed))
            self._add(group, (line, number), gap)
            gap = _plain_gap(after, bool(quote or typed))
            position, line = match.end(), line + after.count("\n")
        while match := _PLAIN_ROW.match(text, position):
            opener, closer = text[position], text[match.end("numbers")]
            if CLOSERS[opener] != closer:
                break
            row: list[Node] = [(line, number.strip()) for number in match["numbers"].split(",")]
            self._add(group, Group(line, opener, "", row, [", "] * len(row)), gap)
            gap = ", "
            position, line = match.end(), line + match["gap"].count("\n")
        if position != scanner.token.start:
            scanner.seek(position, line)
        return gap

    def _separator(self, group: Group, closer: str) -> str:
        """Takes what follows an item, and gives it as the gap before the next."""
        scanner, last = self.scanner, group.items[-1]
        if not group.opener and not isinstance(last, tuple):  # statements end in many ways
            scanner.skip(",;:.'")
            return "\n"
        if mark := scanner.accept(",;|" if group.opener == "<" else ",;"):
            return _gap(";" if mark.kind == ";" else ",", scanner.token.gap)
        if not group.opener and scanner.accept(".:"):
            if scanner.token.kind != END:
                raise problem(scanner.token.line, f"{scanner.ahead()} follows the end of the list")
            return ""
        token = scanner.token
        if token.kind in (closer, END, DOTS):
            return _gap("", token.gap or " ")
        if token.kind in "+-" and (not token.gap or scanner.peek(1) == " "):  # but [1 -2] has two terms
            raise problem(token.line, f"{scanner.ahead()} continues a sum, which is not evaluated; give plain terms")
        if not token.gap and not isinstance(last, Group):
            raise scanner.unexpected("a comma or a closing bracket" if group.opener else "a comma")
        if "\n" not in token.gap and scanner.text.startswith(("\\frac", "\\tfrac", "\\dfrac"), token.start):
            raise scanner.unexpected("a comma")  # 1 \frac{1}{2} may be one and a half
        return _gap("", token.gap or " ")

    def _dots(self, group: Group, closer: str) -> None:
        """Dots may end a list, or continue a line of MATLAB. Anywhere else they leave out terms."""
        scanner = self.scanner
        dots = scanner.take()
        ends_line = "\n" in scanner.token.gap and scanner.token.kind in (NUMBER, "-")
        if ends_line and group.opener == "[" and group.items and "\n" not in dots.gap and dots.text == "...":
            self.note = self.note or f"line {dots.line}: the dots are taken to continue the line, as in MATLAB"
            return
        scanner.skip(",;." + DOTS)
        if scanner.token.kind not in (closer, END):
            raise problem(dots.line, "the dots leave out terms; give all of them, or stop at the dots")

    def _item(self, group: Group) -> Node:
        scanner = self.scanner
        if scanner.token.kind == NAME and (entry := self._assignment()):
            return entry
        value = self._value()
        relation = scanner.token.kind
        if relation not in (ARROW, RANGE, ":") and not (relation == "=" and group.opener):
            return value
        left = single_number(value)
        if left is None:
            return value
        if relation == ":" and not scanner.peek(GLANCE).strip():
            return value  # Maple's silent end of a statement
        scanner.take()
        line, number = left
        if relation == RANGE or (relation == ":" and group.opener in ("[", "(")):  # [1:5], unlike {1: 5}
            return Span(line, number, self._term())
        return Entry(line, "", [number], self._term())

    def _term(self) -> str:
        """The right side of a relation. No list can stand here, so 1,430 is one number."""
        line = self.scanner.token.line
        self.products.grouping = True
        number = single_number(self._value(grouping=True))
        self.products.grouping = False
        if number is None:
            raise problem(line, "an index must be followed by one integer or fraction")
        return number[1]

    def _assignment(self) -> Entry | None:
        line, targets = self.scanner.token.line, []
        while target := self._target():
            targets.append(target)
        if not targets:
            return None
        if len({name for name, _ in targets}) > 1:
            raise problem(line, "the line names more than one sequence")
        return Entry(line, targets[0][0], [index for _, index in targets], self._term())

    def _target(self) -> tuple[str, str] | None:
        """Takes `a(1) =` or one of its relatives, or else nothing."""
        scanner = self.scanner
        if not (name := scanner.accept(NAME)):
            return None
        stem, index = name.text, ""
        lowered = scanner.accept("_")
        if lowered and lowered.text != "_":  # a₁
            index = lowered.text
        elif lowered or scanner.token.kind in "([":
            index = self._index()
        else:  # a1
            stem = name.text.rstrip("0123456789")
            index = name.text[len(stem) :]
        if index and scanner.accept("=:" + ARROW):
            return stem, index
        scanner.seek(name.start, name.line)
        return None

    def _index(self) -> str:
        """An integer in up to two brackets, as in a_1, a(-1) and a[[1]]. Empty if something else stands there."""
        scanner = self.scanner
        closers: list[str] = []
        while len(closers) < 2 and scanner.token.kind in "([{":
            closers.append(CLOSERS[scanner.take().kind])
        sign, digits = scanner.accept("-"), scanner.accept(NUMBER)
        if not digits or not all(scanner.accept(closer) for closer in reversed(closers)):
            return ""
        return "-" + digits.text if sign else digits.text

    def _value(self, grouping: bool = False) -> Node:
        token = self.scanner.token
        if token.kind == NAME and not self._constructor_follows():
            return self._named(self.scanner.take())
        if token.kind in CLOSERS:
            return self._bracketed(grouping)
        text = self._literal()
        if text is None:
            text = str(self.products.product().value)
        return token.line, text

    def _bracketed(self, grouping: bool) -> Node:
        """A list, unless it turns out to be the first factor of a product, as in (1)/2. `grouping` is for the rest."""
        products = self.products
        products.grouping = False
        group = self._group("")
        number = single_number(group)
        if number is None or self.scanner.token.kind not in _OPERATORS:
            return group
        products.grouping = grouping
        return group.line, str(products.product(constant(*number)).value)

    def _literal(self) -> str | None:
        """Takes a number that is no part of a product, or else nothing. Its text may show groups or rounding."""
        scanner = self.scanner
        token = scanner.token
        if token.kind == NUMBER:
            text = self.products.digits()
        elif token.kind == STRING:
            text = scanner.take().text[1:-1]
        elif token.kind == "-" and scanner.peek(1).isdigit():
            scanner.take()
            text = "-" + self.products.digits()
        else:
            return None
        if scanner.token.kind in _OPERATORS:
            scanner.seek(token.start, token.line)
            return None
        return text

    def _constructor_follows(self) -> bool:
        """BigInt(1) and Mathematica's Rational[1, 2] are numbers; Julia's BigInt[1, 2] is a list."""
        scanner = self.scanner
        name, after = scanner.token.text, scanner.peek(2)
        if after.startswith("["):
            return name in ("Rational", "Factorial") and scanner.depth > 0
        return bool(CONSTRUCTOR.fullmatch(name)) and after.startswith(("(", '"')) and after != "(["

    def _named(self, name: Token) -> Node:
        """A call with its arguments, or else a word. `name` has been taken."""
        scanner = self.scanner
        if typed := _JULIA_TYPE.match(scanner.text, scanner.token.start):
            scanner.seek(typed.end(), name.line)
        if name.text in TYPE_KEYWORDS and _EQUALS.match(scanner.text, scanner.token.start):
            scanner.take()
            scanner.expect(NAME + STRING, "a type")
            return Word(name.line, name.text)
        if scanner.token.kind not in "([" or scanner.token.gap:
            return Word(name.line, name.text)
        self.products.grouping = False
        group = self._group(name.text)
        if name.text == "Vector" and scanner.token.kind == "(":  # Maple's Vector[row](...)
            group = self._group(name.text)
        if scanner.token.kind == "=":
            raise problem(name.line, f"{excerpt(name.text)} has an index that is not one integer; give terms only")
        return group

    def _group(self, name: str) -> Group:
        scanner = self.scanner
        opener = scanner.take()
        group = Group(opener.line, opener.kind, name)
        if universe := _MAGMA_UNIVERSE.match(scanner.text, scanner.token.start):
            scanner.seek(universe.end(), scanner.token.line)
        with scanner.nested():
            self._items(group, CLOSERS[opener.kind])
        scanner.take()
        return group


def single_number(node: Node) -> Field | None:
    """The number in a node, within any round brackets or braces."""
    while isinstance(node, Group) and node.opener in ("(", "{") and not node.name and len(node.items) == 1:
        node = node.items[0]
    return node if isinstance(node, tuple) else None
