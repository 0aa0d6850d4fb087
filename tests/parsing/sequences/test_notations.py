"""What people type and algebra systems print: the right terms, or one line that names the cause."""

import random
import re
from fractions import Fraction

import pytest
from sequence_texts import CATALAN, FIBONACCI, PARTS, SOME, listed, read

from gpuwalks import InputError

# Each text gives these terms and this offset, without a note.
PLAIN = {
    "$1, 2, 5, 14, \\ldots$": (SOME, 0),
    "\\[\n\\left\\{ 1,\\, 2,\\; 5,\\ 14, \\dots \\right\\}.\n\\]": (SOME, 0),
    "The first terms are $1$, $2$, $5$, and $14$.": (SOME, 0),
    "1, 2,\n5, 14, \\cdots": (SOME, 0),
    "1, 2, 5, 14, …": (SOME, 0),
    '{"terms": [1, 2, 5, 14], "offset": 1.0}': (SOME, 1),
    "$1, \\frac12, -\\frac{1}{6}, \\tfrac {1}{24}$": (PARTS, 0),
    "\\frac{1}{1}\n\\frac{1}{2}\n\\frac{-1}{6}\n\\frac1{24}\n": (PARTS, 0),
    "$" + listed(CATALAN, mark="\\,") + "$": (CATALAN, 0),
    listed(CATALAN, ",", "{,}"): (CATALAN, 0),
    listed(CATALAN, " ", "\u202f"): (CATALAN, 0),
    listed(CATALAN, ",\n", ","): (CATALAN, 0),
    listed(CATALAN, ",", "'"): (CATALAN, 0),
    "[" + listed(CATALAN, ", ", "_") + "]": (CATALAN, 0),
    "\\begin{tabular}{r|r}\n$n$ & $a_n$ \\\\ \\hline\n1 & 1 \\\\\n2 & 2 \\\\\n3 & 1{,}430 \\\\\n\\end{tabular}": (
        [1, 2, 1430], 1),
    "\\begin{array}{c|cccc}\nn & 1 & 2 & 3 & 4 \\\\\na_n & 1 & 2 & 5 & 14\n\\end{array}": (SOME, 1),
    "%I #7\n%S 1,2,5,14,42,132,429,\n%T 1430,4862,16796,58786,208012\n%O 1,2\n": (CATALAN, 1),
    "%I\n%S 1, 2, 5, 14\n%N a(n) = 1 + x.\n%O -1,2\n%K nonn\n": (SOME, -1),
    "a(1) = 1\na(2) = 2\na(3) = 5\n": (SOME[:3], 1),
    "a[1] := 1; a[2] := 2;\na[3] := 5: a[4] := 14:": (SOME, 1),
    "a(0) = a(1) = 1, a(2) = 2 and a(3) = 5.": ([1, 1, 2, 5], 0),
    "Values: $c_1 = 1$, $c_{2} = 2$, $c_3=5, c_4 = 14, \\ldots$": (SOME, 1),
    "\\begin{align*}\na_{-1} &= 1 \\\\\na_0 &= \\frac{1}{2} \\\\\n\\end{align*}": (PARTS[:2], -1),
    "a₁ = 1, a₂ = 2": (SOME[:2], 1),
    "a1 = 1\na2 = 2\n": (SOME[:2], 1),
    "n=1: 1\nn=2: 2\n": (SOME[:2], 1),
    "1 -> 1\n2 -> 2\n3 -> -5\n": ([1, 2, -5], 1),
    "1: 1\n2: 2\n3: 1'430\n": ([1, 2, 1430], 1),
    "d = {2: 2, 1: 1, 3: Fraction(5, 2)}": ([1, 2, Fraction(5, 2)], 1),
    "{99:1,100:2,101:5}": (SOME[:3], 99),
    "{'1': 1, '2': 2}": (SOME[:2], 1),
    "{a[1] -> 1, a[2] -> -(1/2)}": ([1, Fraction(-1, 2)], 1),
    "Dict(2 => 2, 1 => 1)": (SOME[:2], 1),
    "table([(1) = 1, (2) = 2])": (SOME[:2], 1),
    "{1, 1/2, -(1/6), 1/24}": (PARTS, 0),
    "1, 1/2, -(1/6), 1/24": (PARTS, 0),
    "In[1]:= Table[f[n], {n, 4}]\n\nOut[1]//InputForm= {1, 2, (* odd *) 5, 14}": (SOME, 0),
    "List[1, Rational[1, 2], Rational[-1, 6], 1/4!]": (PARTS, 0),
    "SeriesData[x, 0, {1, 0, -1/2}, 1, 6, 1]": ([0, 1, 0, Fraction(-1, 2), 0, 0], 0),
    "SeriesData[x, 0, {1, 2}, -1, 1, 1]": (SOME[:2], -1),
    "1 + 3*x + 15*x^2 + 84*x^3 + O(x^4)": ([1, 3, 15, 84], 0),
    "Out[2]= 1 + x/2 - x^2/6 + (1 x^3)/24 + O[x]^4": (PARTS, 0),
    "series(1+1/2*q-1/6*q^2+1/24*q^3+O(q^4),q,4)": (PARTS, 0),
    "? Ser(v)\n%1 = 1 + 1/2*x - 1/6*x^2 +\n 1/24*x^3 + O(x^4)\n? ": (PARTS, 0),
    "z**(-2) + 2/z + 5*z + O(z**4)": ([1, 2, 0, 5, 0, 0], -2),
    "x +\n2*x^2 + O(x^3)": ([0, 1, 2], 0),
    "Series\nF = 1\n - x\n + O(x^3)": ([1, -1, 0], 0),
    "2L + O(L^2)": ([0, 2], 0),
    "<|1 -> 1, 2 -> 2|>": (SOME[:2], 1),
    "%S A000108 1,2,5,14\n%O 1,2\n": (SOME, 1),
    "t^-1 + 2 + O(t)": (SOME[:2], -1),
    "1 - 3*x^1 - 2*x^2+1/2*x^3 - 5 x^4 + -7x**5 + O(x^6)": ([1, -3, -2, Fraction(1, 2), -5, -7], 0),
    "1 + 1/2*x^1 - 2^3*x^2 + 3*x^3/2 + O(x^4)": ([1, Fraction(1, 2), -8, Fraction(3, 2)], 0),
    "[Fraction(1, 2)^2, -Fraction(-1, 2), Fraction(4, 2)]": ([Fraction(1, 4), Fraction(1, 2), 2], 0),
    "x^2 + O(x^4)": ([0, 0, 1, 0], 0),
    "1 + 2x² + 1,430x³ + o(x⁴)": ([1, 0, 2, 1430, 0], 0),
    "$F(t) = \\sum_n a_n t^n = 1 + \\frac{t}{2} - \\frac16 t^2 + \\frac{1}{24}\\,t^{3} + \\mathcal{O}(t^4)$.": (
        PARTS, 0),
    "1+2\\,x+5\\,{x}^{2}+{\\frac {28}{2}}{x}^{3}+O \\left( {x}^{4} \\right)": (SOME, 0),
    "(1 + 2*x + 5*x^2 + 14*x^3 + O(x^4))": (SOME, 0),
    "Rational{Int64}[1//1, 1//2, -1//6, 1//24]": (PARTS, 0),
    "BigInt[1, 2, 5, 14]": (SOME, 0),
    '[big(1), big("2"), BigInt(5), 14]': (SOME, 0),
    "julia> f.(1:4)\n4-element Vector{Rational{BigInt}}:\n  1\n 1//2\n -1//6\n 1//24\n\njulia> ": (PARTS, 0),
    "4-element Vector{Int64}:\n 4\n 1\n 2\n 5\n": ([4, 1, 2, 5], 0),
    "1 1\n2 1//2\n3 -1//6\n4 1//24\n": (PARTS, 1),
    "a = [1 2 -5 14]';": ([1, 2, -5, 14], 0),
    "[1;2;5;14]": (SOME, 0),
    "[1 1; 2 2; 3 5; 4 14]": (SOME, 1),
    "[1 1\n 2 2\n 3 5\n 4 14]": (SOME, 1),
    ">> f(4)\n\nans =\n\n     1     2     5    14\n\n>> ": (SOME, 0),
    "ans =\n  1×4 int64 row vector\n  Columns 1 through 3\n\n   1   2   5\n\n  Column 4\n\n  14\n": (SOME, 0),
    "a =\n Columns 1 and 2:\n 3 4\n 1 2\n Columns 3 and 4:\n 5 6\n 5 14\n": (SOME, 3),
    "> seq(f(n), n=0..3);\n          1, 2, 5, 14\n": (SOME, 0),
    "L := [1, 2, 5, 14]:": (SOME, 0),
    "Vector[row](4, [1, 2, 5, 14])": (SOME, 0),
    "Array(1..4, [1, 2, 5, 14])": (SOME, 1),
    "<1, 2, 5, 14>": (SOME, 0),
    "sage: [f(n) for n in [1..4]]\n[1, 2, 5, 14]\n": (SOME, 0),
    "sage: L = [1, 2,\n....: 5, 14]\n": (SOME, 0),
    "vector(QQ, [1, 2, 5, 14])": (SOME, 0),
    "[ RationalField() | 1, 1/2, -1/6, 1/24 ]": (PARTS, 0),
    "[* 1, 2, 5, 14 *]": (SOME, 0),
    "\\[ 1, 2, 5, 14 ]": (SOME, 0),
    "gap> List([1..4], f);\n[ 1, 2, 5, \n  14 ]\n": (SOME, 0),
    "array([ 1.,  2.,  5., 14.], dtype=np.float64)": (SOME, 0),
    "(1, 1)\n(2, 2)\n(3, 5)\n(4, 14)\n": (SOME, 1),
    "Title\nterms: 1, 2,\n5, 14\n": (SOME, 0),
    "a(n) = 1 2 5 14\n": (SOME, 0),
    "n,a\n0,0E+00\n1,1\n2,1.4E+01\n3,-4.290E+02\n": ([0, 1, 14, -429], 0),
    "[0.00e-10, 1E+00]": ([0, 1], 0),
    "20\n" + listed(FIBONACCI, " "): ([20, *FIBONACCI], 0),
    "2, 3, 5\n": ([2, 3, 5], 0),
    "[12, 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144]": ([12, *FIBONACCI], 0),
    "001,002,005,014\n": (SOME, 0),
}  # fmt: skip


@pytest.mark.parametrize("text", PLAIN, ids=lambda text: text[:30])
def test_notations(text):
    assert read(text) == (*PLAIN[text], None)


# The text, its terms from a(0) on, and a pattern in the note.
NOTED = [
    (listed(CATALAN, mark=","), CATALAN, "'1,430' is read as one term"),
    ("{" + listed(CATALAN, mark=",") + "}", CATALAN, "one term"),
    ("[" + listed(CATALAN, mark=" ") + "]", CATALAN, "one term"),
    (listed(CATALAN, " ", ","), CATALAN, "one term"),
    (listed(CATALAN, mark=",").replace("862, ", "862,\n"), CATALAN, "one term"),
    ("7, -1,430, 2, 90,113, 5\n", [7, -1430, 2, 90113, 5], "one term"),
    ("1/429, 1/1,430, 1/4,862\n", [Fraction(1, c) for c in CATALAN[6:9]], "one term"),
    ("a_1 = 1,\n2,\n5,\n14\n", SOME, r"the first is a\(0\)"),
    ("4\n0 1\n1 2\n2 5\n3 14\n", SOME, "line 1 .* not read"),
    ("4\n[1, 2, 5, 14]\n", SOME, "line 1 .* not read"),
    ("4\n5\n6\n7\n8\n", [4, 5, 6, 7, 8], "4 is read as a term"),
    ("# offset: 1\n1, 2, 5, 14\n", SOME, r"the first is a\(0\)"),
    ("$(a_n)_{n \\ge 1} = (1, 2, 5, 14, \\dots)$", SOME, r"the first is a\(0\)"),
    ("a(0) = 1, a(n) = f(n)\n0 1\n1 2\n2 5\n3 14\n", SOME, "line 1 is taken as a title"),
    ("sage: f(2)\n[1, 2]\nsage: f(4)\n[1, 2, 5, 14]\n", SOME, "only the last"),
    ("1 + 2*x + 5*x^2 + 14*x^3", SOME, "no O term"),
    ("14 x^3 + 5 x^2 + 2 x + 1", SOME, "no O term"),
    ("G.f. = 1 + 2*x + 5*x^2 + 14*x^3 + ...", SOME, "no O term"),
    ("1 + 2*x + 5*x^2/2! + 14*x^3/3! + O(x^4)", SOME, "exponential generating function"),
    ("1 + 2x + 5\\frac{x^2}{2!} + \\frac{14}{3!} x^3 + O(x^4)", SOME, "exponential generating function"),
    ("1 + x/2! - x^2/3! + x^3/4! + O(x^4)", PARTS, "plain coefficients"),
    ("E.g.f.: 1 + x/2 - x^2/6 + x^3/24 + O(x^4)", PARTS, "plain coefficients"),
]


@pytest.mark.parametrize(("text", "terms", "note"), NOTED, ids=lambda value: str(value)[:24])
def test_a_choice_between_readings_is_told(text, terms, note):
    values, offset, told = read(text)
    assert (values, offset) == (terms, 0) and re.search(note, told)


# The text, and a pattern in the error.
REFUSED = [
    (listed(CATALAN, ",", ","), "line 1: .*grouped digits"),
    (listed(CATALAN[:10], ",", ","), "line 1: .*grouped digits"),
    (listed(CATALAN[:10], " ", " "), "line 1: .*grouped digits"),
    (listed(CATALAN[:10], ", ", ", "), "line 1: .*grouped digits"),
    ("[1,5,73,1,445,33,001,819,005]", "grouped digits"),
    ('{"terms": [' + listed(CATALAN[:10], mark=",") + "]}", "grouped digits"),
    ('{"terms": [1, 2, 5, 14], "offset": NaN}', "offset must be an integer"),
    ('{"terms": [1, 2, 5, 14], "offset": 1e1}', "offset must be an integer"),
    (listed(CATALAN, mark=",").replace("16,", "16,\n"), "line 2: .*broken across"),
    ("n,a(n)\n5,42\n6,132\n7,429\n8,1,430\n", "line 5: .*thousands"),
    ("1, 2, 5, 14, 42, 132, 429, 1.430, 4.862", "ambiguous"),
    ("a(6)=132,a(7)=429,a(8)=1,430,a(9)=4,862", "thousands marks"),
    ("429, 1,430, 4,862, 16,796, 58,786, 2,08,012", "two readings"),
    ("100,200, 300,400, 500", "two readings"),
    ("[1 2 ...\n 5 14]", "leave out terms"),
    ("cumsum([1, 2, 5, 14])", "no notation"),
    ("np.array(cumsum([1, 2, 5, 14]))", "not evaluated"),
    ("Matrix(2, 2)", "must hold a list"),
    ("Array(1..5, [1, 2, 5, 14])", "5 places"),
    ("1 + 2(1/2)x + O(x^2)", "side by side"),
    ("1/2x + 1 + x^2 + O(x^3)", "may mean"),
    ("$1\\,2\\,5\\,14$", "not grouped in threes"),
    ("12 0\n1 1 2 3\n5 8 13 21\n34 55 89 144\n", "line 1: .*count or range"),
    ("Catalan 1, 2, 5,\n14, 42\n", "line 1: .*two readings"),
    ("1, 2, 5\n[14, 42]\n", "line 2: .*not an integer"),
    ("   1  1\n{1, -, -}\n   2  6\n", "line"),
    ("[1, 2, ..., 42]", "leave out terms"),
    ("1, 2, \\ldots, 42", "leave out terms"),
    ("[1,\n2,\n...\n42]", "line 3: .*leave out terms"),
    ("30-element Vector{Int64}:\n 1\n ⋮\n 5\n", "line 3: .*leave out"),
    ("3-element Vector{Int64}:\n 1\n 2\n", "line 1: .*announces 3"),
    ("ans =\n   1.0e+03 *\n  0.0010 1.4300\n", "line 2: .*rounded"),
    ("Columns 1 through 2\n1 2\nColumns 5 through 6\n5 14\n", "line 3: .*missing"),
    ("[ 1 .. 5 ]", "range"),
    ("[1:5]", "range"),
    ("[1 - 2, 5]", "not an integer"),
    ("[1, 1 1/2, 2]", "mixed number"),
    ("[1, 2, 1.5e20]", "rounded"),
    ("0\n1.43E+03\n", "line 2: .*rounded"),
    ("0\n1.45E+01\n", "line 2: .*rounded"),
    ("[1, 2, x]", "'x' is not an integer"),
    ("[1, 2, 5)", "line 1"),
    ("a(1) = 1\na(3) = 5\n", "line 2: .*gap"),
    ("a(1) = 1\na(1) = 5\n", "line 2: .*repeat"),
    ("a(1) = 1\nb(2) = 5\n", "line 2: .*'a' and 'b'"),
    ("a(1) = 1\na(n) = 2*a(n-1)\n", "line 2"),
    ("a(1) = 1\na(2) = 2\n5\n", "two readings"),
    ("%S 1,2,\n5,14,\n%T 42\n%O 1\n", "line 2: .*without a tag"),
    ("%S 1,2\n%O 1\n%S 3,4\n%O 1\n", "line 3: .*second time"),
    ('{"1": 1, "1": 2, "2": 3}', "two values"),
    ("the sum is 1 +\nx + x^2 + O(x^3)", "interrupted"),
    ("1\n--2\n", "line 2: .*not an integer"),
    ("n,a(n)\n1,1\n2,(2)\n3,5\n", "line 3: .*may be negative"),
    ("1\n2\n(5)\n14\n", "line"),
    ("n\n1\n2\n3\n", "indices, but no terms"),
    ("1 + x + y^2 + O(x^3)", "one variable"),
    ("1 + 2*x^2 + 3*y^3 + O(x^4)", "one variable"),
    ("1 + x + x^5 + O(x^3)", "not below the O term"),
    ("1 + x + 2*x + O(x^3)", "two terms of degree 1"),
    ("1 + (x - 1) + O((x - 1)^2)", "around 0"),
    ("1 + x^(1/2) + O(x)", "whole number"),
    ("1 + log(x) + O(x)", "no function"),
    ("1 + O(5^2)", "power of the variable"),
    ("1 + x + ... + x^9 + O(x^10)", "leave out terms"),
    ("1 + x + x^2/2! + x^3/6 + O(x^4)", "exponential"),
    ("1 + x + 2*x^2 +", "cut off"),
    ("           2      3\n1 + x + 2 x  + O(x )\n", "line 1: .*exponents"),
    ("SeriesData[x, 1, {1, 2}, 0, 2, 1]", "around 0"),
    ("SeriesData[x, 0, {1, 2}, 0, 2, 2]", "fractional"),
    ("[__import__('os').getcwd()]", "line 1|no terms"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=lambda value: str(value)[:24])
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    ["[" * 10**6, "[-" + "(" * 10**5, "[9^9^9^9]", "[199999!]", "[2" + "^2" * 10**4 + "]", "1 + x + O(x^999999999)",
     "[(9^99999)^99999]", "$" + "\\frac" * 10**4, "SeriesData[x, 0, {1}, 0, 999999999, 1]", "(*" * 10**5 + "\n[",
     "[" + "9^199999*" * 10**4 + "1]"],
    ids=lambda text: text[:12],
)  # fmt: skip
def test_limits_refuse_before_the_work(text):
    with pytest.raises(InputError):
        read(text)


@pytest.mark.parametrize("seed", range(10))
def test_damaged_text_gives_terms_or_one_line(seed):
    rng = random.Random(seed)
    samples = [*PLAIN, *(row[0] for row in NOTED + REFUSED)]
    for _ in range(400):
        text = rng.choice(samples)
        for _ in range(rng.randint(1, 3)):
            other, at = rng.choice(samples), rng.randint(0, len(text))
            start = rng.randrange(len(other))
            text = (
                text[:at] + other[start : start + rng.choice([0, 1, 1, 3, 9])] + text[at + rng.choice([0, 1, 4, 99]) :]
            )
        try:
            assert read(text)[0], text
        except InputError as error:
            assert "\n" not in str(error), text
