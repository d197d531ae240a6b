"""Checks a polycp certificate: python polycp_check.py PROOF.json

Written from docs/proofs/certificate-format.md alone, and in the order of that page.
Needs Python 3.11 and python-flint 0.9.

Exit status: 0 if the file is whole, 3 if named parts are left on trust, 1 if it is rejected.
"""

import decimal
import json
import math
import multiprocessing
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations
from typing import Any, NoReturn

from flint import arb, arb_mat, ctx, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz

WHOLE, REJECTED, ON_TRUST = 0, 1, 3

MAX_BYTES = 2**28
MAX_MEMORY = 2**32
MAX_VARIABLES = 20_000
MAX_FACTS = 100_000
MAX_DEGREE = 10_000
MAX_DIGITS = 1_000_000
MAX_TERMS = 10_000_000
MAX_ROWS = 3_000
PRECISIONS = [64, 256, 1024, 4096, 16384, 65536]

ZERO, ONE = fmpq(0), fmpq(1)


class Rejected(Exception):
    """The file is malformed, wrong or over a limit."""


def need(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


@contextmanager
def at(place: str) -> Iterator[None]:
    try:
        yield
    except Rejected as reason:
        raise Rejected(f"{place}: {reason}") from None


# Polynomials. None is changed once it is built, so that they can be shared.

Monomial = tuple[int, ...]  # Sorted, with repeats: v0^2*v3 is (0, 0, 3).
Poly = dict[Monomial, fmpq]  # No coefficient is zero.


def collect(terms: Iterable[tuple[Monomial, fmpq]]) -> Poly:
    total: Poly = {}
    for m, c in terms:
        old = total.get(m)
        total[m] = c if old is None else old + c
    return {m: c for m, c in total.items() if c}


def affine(factor: fmpq, p: Poly, constant: fmpq = ZERO) -> Poly:
    return collect([((), constant), *((m, factor * c) for m, c in p.items())])


def variables(p: Poly) -> set[int]:
    return set().union(*p)


def degree(p: Poly) -> int:
    return max(map(len, p), default=0)


@lru_cache(maxsize=2**16)
def powers(m: Monomial) -> list[tuple[int, int]]:
    return list(Counter(m).items())


def gradient(p: Poly) -> dict[int, Poly]:
    """The derivatives that are not zero, by their variable."""
    row: dict[int, Poly] = defaultdict(dict)
    for m, c in p.items():
        for i, k in powers(m):
            place = m.index(i)
            row[i][m[:place] + m[place + 1 :]] = c * k
    return dict(row)


def proportional(p: Poly, q: Poly) -> bool:
    """Whether p is a non-zero constant times q."""
    first = next(iter(p), ())
    return p.keys() == q.keys() and all(p[m] * q[first] == q[m] * p[first] for m in p)


def substitute(p: Poly, images: Sequence[Poly] | Mapping[int, Poly]) -> Poly:
    """p with images[i] in place of each variable i."""
    used = {i: images[i] for i in variables(p)}
    degrees = {i: degree(q) for i, q in used.items()}
    highest = max((sum(map(degrees.__getitem__, m)) for m in p), default=0)
    need(highest <= MAX_DEGREE, "a product is over the limit on degrees")
    if max(map(len, used.values()), default=0) ** degree(p) > 8:
        return substitute_in_flint(p, used, highest)
    terms = []
    for m, c in p.items():
        part: list[tuple[Monomial, fmpq]] = [((), c)]
        for i in m:
            part = [(s + t, a * b) for s, a in part for t, b in used[i].items()]
        terms += part
    return collect([(m if len(m) < 2 else tuple(sorted(m)), c) for m, c in terms])


def substitute_in_flint(p: Poly, images: dict[int, Poly], highest: int) -> Poly:
    """The same, for products that are large enough to repay the conversion."""
    names = sorted(set().union(*map(variables, images.values())))
    if math.comb(len(names) + highest, highest) > MAX_TERMS:
        size = sum(math.prod(math.comb(len(images[i]) + k - 1, k) for i, k in powers(m)) for m in p)
        need(size <= MAX_TERMS, "a product is over the limit on terms")
    ring = fmpq_mpoly_ctx.get(("v", len(names)))
    inside = {i: ring.from_dict({tuple(map(m.count, names)): c for m, c in q.items()}) for i, q in images.items()}
    total = ring.constant(0)
    for m, c in p.items():
        total += math.prod((inside[i] ** k for i, k in powers(m)), start=ring.constant(c))
    return {sum(((i,) * int(k) for i, k in zip(names, exponents) if k), ()): c for exponents, c in total.terms()}


def dot(pairs: Sequence[tuple[Poly, Poly]]) -> Poly:
    """The sum of the products of the pairs."""
    if all(len(p) == 1 and () in p for p, _ in pairs):
        return collect([(m, a * b) for p, q in pairs for a in p.values() for m, b in q.items()])
    products: Poly = {(2 * j, 2 * j + 1): ONE for j in range(len(pairs))}
    return substitute(products, [p for pair in pairs for p in pair])


# Ranges and enclosures

# An end is (infinity, value, nudge), so that tuples compare as the ends do. The infinity is
# -1, 0 or 1. The nudge is 0 at a closed end, 1 at an open lower and -1 at an open upper one.
End = tuple[int, fmpq, int]
BOTTOM: End = (-1, ZERO, 1)
ORIGIN: End = (0, ZERO, 0)
TOP: End = (1, ZERO, -1)


class Range:
    """Never changed, and hashed by identity, which makes the caches below cheap."""

    __slots__ = ("bounded", "fixed", "high", "low")

    def __init__(self, low: End, high: End) -> None:
        self.low, self.high = low, high
        self.fixed = low == high
        self.bounded = not (low[0] or high[0])

    def __and__(self, other: "Range") -> "Range":
        return Range(max(self.low, other.low), min(self.high, other.high))

    def is_empty(self) -> bool:
        return self.low > self.high

    def within(self, other: "Range") -> bool:
        return other.low <= self.low and self.high <= other.high

    def anchor(self) -> fmpq:
        """The middle, or the only finite end, or 0. An infinite end has the value 0."""
        return (self.low[1] + self.high[1]) / (2 if self.bounded else 1)

    def radius(self) -> fmpq:
        return (self.high[1] - self.low[1]) / 2


def closed(low: fmpq, high: fmpq) -> Range:
    return Range((0, low, 0), (0, high, 0))


def ray(relation: str, c: fmpq) -> Range:
    if relation in ("<", "<="):
        return Range(BOTTOM, (0, c, -1 if relation == "<" else 0))
    return Range((0, c, 1 if relation == ">" else 0), TOP)


Box = Sequence[Range]
REALS, NIL, UNIT = Range(BOTTOM, TOP), closed(ZERO, ZERO), closed(ONE, ONE)
shared = lru_cache(Range)
POSITIVE, NONNEGATIVE, NONPOSITIVE = ray(">", ZERO), ray(">=", ZERO), ray("<=", ZERO)


def span(corners: list[End]) -> Range:
    """The least range with these limits, of which those with no nudge are attained."""
    return Range(
        min((i, v, abs(nudge)) for i, v, nudge in corners),
        max((i, v, -abs(nudge)) for i, v, nudge in corners),
    )


def corner(a: End, b: End) -> End:
    nudge = 1 if (a[2] or b[2]) and ORIGIN not in (a, b) else 0
    if a[0] or b[0]:
        s, t = (e[0] or (e[1] > 0) - (e[1] < 0) for e in (a, b))
        return s * t, ZERO, nudge
    return 0, a[1] * b[1], nudge


@lru_cache(maxsize=2**14)
def times(a: Range, b: Range, k: int) -> Range:
    """The exact range of x*y^k, for x in a and y in b."""
    ends = [(i**k, v**k, nudge) for i, v, nudge in (b.low, b.high)]
    if k % 2 == 0 and NIL.within(b):
        ends.append(ORIGIN)
    return span([corner(s, t) for s in (a.low, a.high) for t in ends])


def put_in(p: Poly, box: Box) -> Poly:
    """p with the values of the fixed variables."""
    values = {i: box[i].low[1] for i in variables(p) if box[i].fixed}
    if not values:
        return p
    zeros = {i for i, value in values.items() if not value}
    terms = []
    for m, c in p.items():
        if zeros.isdisjoint(m):
            rest = m
            for i, k in powers(m):
                if i in values:
                    rest, c = tuple(j for j in rest if j != i), c * values[i] ** k
            terms.append((rest, c))
    return collect(terms)


def sum_of_ranges(p: Poly, box: Box | Mapping[int, Range]) -> Range:
    low = high = ZERO
    no_low = no_high = open_low = open_high = 0
    for m, c in p.items():
        r = UNIT
        for i, k in powers(m):
            r = times(r, box[i], k)
        a, b = (r.low, r.high) if c.p > 0 else (r.high, r.low)
        no_low, low, open_low = no_low or a[0], low + c * a[1], open_low or a[2]
        no_high, high, open_high = no_high or b[0], high + c * b[1], open_high or b[2]
    return Range(
        BOTTOM if no_low else (0, low, abs(open_low)),
        TOP if no_high else (0, high, -abs(open_high)),
    )


def termwise(p: Poly, box: Box) -> Range:
    return sum_of_ranges(put_in(p, box), box)


@lru_cache(maxsize=2**14)
def recentre(i: int, r: Range) -> tuple[Poly, Range]:
    """Variable i as a + s*u, and the range of u. The scale s changes no enclosure, but leaves few such ranges."""
    s = r.radius() if r.bounded else ONE
    low, high = ((infinity, (c - r.anchor()) / s, nudge) for infinity, c, nudge in (r.low, r.high))
    return affine(s, {(i,): ONE}, r.anchor()), shared(BOTTOM if low[0] else low, TOP if high[0] else high)


def centred(p: Poly, box: Box) -> Range:
    p = put_in(p, box)
    images, ranges = {}, {}
    for i in variables(p):
        images[i], ranges[i] = recentre(i, box[i])
    return sum_of_ranges(substitute(p, images), ranges)


# Reading. Each value of the file passes through one of these before it is used.

NAME = r"[A-Za-z][A-Za-z0-9_]*(?:\[[A-Za-z0-9_,]+\])?"
NUMBER = re.compile(r"(-?[0-9]+)(?:/([0-9]+))?")
POWER = re.compile(rf"({NAME})(?:\^0*([1-9][0-9]*))?")


def text(value: object) -> str:
    if not isinstance(value, str):
        raise Rejected("expected a string")
    return value


def items(value: object, count: int | None = None) -> list[object]:
    if not isinstance(value, list):
        raise Rejected("expected a list")
    if count not in (None, len(value)):
        raise Rejected(f"expected a list of {count}, not of {len(value)}")
    return value


def rows(value: object, width: int) -> list[list[object]]:
    return [items(row, width) for row in items(value)]


def fields(value: object, *keys: str) -> list[object]:
    if not isinstance(value, dict) or value.keys() != set(keys):
        raise Rejected(f"expected an object with just the keys {', '.join(keys)}")
    return [value[key] for key in keys]


def index(value: object, count: int) -> int:
    if type(value) is not int or not 0 <= value < count:  # A bool is an instance of int.
        raise Rejected(f"expected an integer that is at least 0 and below {count}")
    return value


def exponent(digits: str) -> int:
    need(len(digits) < 10 and int(digits) <= MAX_DEGREE, "over the limit on degrees")
    return int(digits)


def number(value: object) -> fmpq:
    match = NUMBER.fullmatch(text(value))
    if not match:
        raise Rejected(f"{text(value)[:40]!r} is not a number")
    need(match.end() <= MAX_DIGITS, "a number is over the limit on digits")
    denominator = fmpz(match[2] or 1)
    need(denominator, "a denominator is zero")
    return fmpq(fmpz(match[1]), denominator)


def positives(value: object, count: int) -> list[fmpq]:
    numbers = [number(entry) for entry in items(value, count)]
    need(all(c > 0 for c in numbers), "a weight, radius or distance is not positive")
    return numbers


def parse(source: str, names: Mapping[str, int]) -> Poly:
    words = (f"- {source[1:]}" if source[:1] == "-" else f"+ {source}").split(" ", 2 * MAX_TERMS)
    need(len(words) <= 2 * MAX_TERMS, "a polynomial is over the limit on terms")
    need(len(words) % 2 == 0, "a polynomial has a stray space")
    terms = []
    for sign, term in zip(words[::2], words[1::2]):
        need(sign in ("+", "-"), "terms must be joined by ' + ' or ' - '")
        c, m = ONE if sign == "+" else -ONE, []
        for factor in term.split("*"):
            if factor[:1].isdigit():
                c = c * number(factor)
            elif (match := POWER.fullmatch(factor)) and match[1] in names:
                m += [names[match[1]]] * exponent(match[2] or "1")
                need(len(m) <= MAX_DEGREE, "a term is over the limit on degrees")
            else:
                raise Rejected(f"{factor[:40]!r} is no number, known name or power")
        terms.append((tuple(sorted(m)), c))
    return collect(terms)


@lru_cache(maxsize=64)
def numbered(count: int) -> dict[str, int]:
    return {f"v{i}": i for i in range(count)}


def polynomial(value: object, count: int) -> Poly:
    if NUMBER.fullmatch(text(value)):  # Most multipliers are.
        return collect([((), number(value))])
    return parse(text(value), numbered(count))


def load(data: bytes) -> object:
    def no_float(_: str) -> NoReturn:
        raise Rejected("a JSON float occurs")

    def no_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        need(len(dict(pairs)) == len(pairs), "a key is repeated")
        return dict(pairs)

    need(len(data) <= MAX_BYTES, "the file is over the limit on size")
    try:
        return json.loads(data.decode(), object_pairs_hook=no_repeats, parse_float=no_float, parse_constant=no_float)
    except RecursionError:
        raise Rejected("the file is nested too deeply") from None
    except ValueError as error:
        raise Rejected(f"the file is not JSON: {error}") from None


# The problem

Fact = tuple[Poly, Range]  # A polynomial, and where its value lies.
RELATIONS = {"=": NIL, ">=": NONNEGATIVE, ">": POSITIVE}


class Problem:
    def __init__(self, source: str) -> None:
        lines = source.split("\n")[::-1]

        def take(pattern: str) -> list[tuple[str, ...]]:
            found = []
            while lines and (match := re.fullmatch(pattern, lines[-1])):
                found.append(match.groups(""))
                lines.pop()
            return found

        helpers = take(rf"let ({NAME}) = (.*)")
        pairs = take(rf"({NAME})( free| in \[([^ ,]+), ([^ \]]+)\])?: (.*)")
        conditions = take(r"where (.*) (=|>=|>) 0")
        goals = take(r"(minimize|maximize) (.*)")
        if lines:
            raise Rejected(f"the line {lines[-1][:40]!r} is malformed or out of order")
        need(pairs, "there is no variable")
        need(len(goals) <= 1, "there is more than one objective")
        self.names = [line[0] for line in pairs + helpers]
        self.n = len(self.names)
        need(self.n <= MAX_VARIABLES, "over the limit on variables")
        need(len(set(self.names)) == self.n, "a name is repeated")

        known = {line[0]: i for i, line in enumerate(pairs)}
        defined = []
        for name, expression in helpers:
            defined.append(read_helper(expression, known))
            known[name] = len(known)
        declared = [(parse(f, known), read_bounds(*b), REALS) for _, *b, f in pairs]
        self.functions = [f for f, _, _ in declared + defined]
        self.bounds = [bounds for _, bounds, _ in declared + defined]
        self.signs = [sign for _, _, sign in declared + defined]
        self.conditions = [(parse(g, known), RELATIONS[r]) for g, r in conditions]
        self.objective = (goals[0][0], parse(goals[0][1], known)) if goals else None


def read_bounds(label: str, low: str, high: str) -> Range:
    if not low:
        return REALS if label == " free" else NONNEGATIVE
    bounds = Range(
        BOTTOM if low == "-inf" else (0, number(low), 0),
        TOP if high == "inf" else (0, number(high), 0),
    )
    need(not bounds.is_empty(), "a lower bound is above the upper")
    return bounds


def read_helper(source: str, known: dict[str, int]) -> tuple[Poly, Range, Range]:
    """The function, bounds and sign of the next variable."""
    base = rf"(?:({NAME})|\((.*)\))"
    inverse, q, bounds, sign = False, 1, REALS, REALS
    if match := re.fullmatch(rf"1/{base}", source):
        source, inverse = match[1] or match[2], True
    elif match := re.fullmatch(rf"{base}\^\((-?)1/([0-9]+)\)", source):
        source, inverse = match[1] or match[2], match[3] == "-"
        q, sign = exponent(match[4]), NONNEGATIVE
        need(q >= 2, "the order of a root is below 2")
    elif match := re.fullmatch(r"max\((.*), 0\)", source):
        source, bounds = match[1], NONNEGATIVE
    b, h = parse(source, known), (len(known),) * q
    if inverse:
        return {m + h: c for m, c in b.items()} | {(): -ONE}, bounds, sign
    return affine(-ONE, b) | {h: ONE}, bounds, sign


def pair_says(bounds: Range, r: Range) -> Range:
    """Where the function of a pair lies, if the pair holds and its variable is in r."""
    above = bounds.low == BOTTOM or r.low > bounds.low
    if bounds.high == TOP or r.high < bounds.high:
        return NIL if above else NONNEGATIVE
    return NONPOSITIVE if above else REALS


# Solutions


def regularity_test(equations: list[Poly], box: Box, w: dict[int, fmpq], e: list[fmpq]) -> None:
    """Requires |M^-1|(e + Rw) < w. The keys of w are the variables, all bounded."""
    m = len(w)
    need(m <= MAX_ROWS, "the regularity test is over the limit on rows")
    column = {j: place for place, j in enumerate(w)}
    # With W = diag(w) and a positive diagonal D, this is |(DMW)^-1| D(e + Rw) < 1.
    # D evens out the rows, so that few bits mostly suffice.
    entries: dict[tuple[int, int], fmpq] = {}
    right = []
    for i, p in enumerate(equations):
        row = {j: termwise(d, box) for j, d in gradient(p).items()}
        middles = {j: r.anchor() * w[j] for j, r in row.items()}
        size = max(map(abs, middles.values()), default=ZERO)
        need(size, "the regularity test fails: M has a row of zeros")
        entries |= {(i, column[j]): c / size for j, c in middles.items()}
        right.append(sum((r.radius() * w[j] for j, r in row.items()), e[i]) / size)
    for bits in (bits for bits in PRECISIONS if bits * m * m <= 2**30):
        with ctx.workprec(bits), suppress(ZeroDivisionError):  # Not shown to be regular.
            matrix = arb_mat(m, m)
            for place, c in entries.items():
                matrix[place] = arb(c)
            inverse = arb_mat(m, m, [abs(c) for c in matrix.inv().entries()])
            left = (inverse * arb_mat(m, 1, [arb(c) for c in right])).entries()
            # A comparison of balls is true only if it holds for all their members.
            if all(c < 1 for c in left):
                return
            need(not any(c >= 1 for c in left), "the regularity test fails")
    raise Rejected("the regularity test fails: M is singular, or there is no margin")


class Point:
    """A point that is shown to exist."""

    def __init__(self, entry: object, n: int) -> None:
        keys = "coordinates", "equations", "centre", "radii", "zeros"
        coordinates, equations, centre, radii, zeros = fields(entry, *keys)
        m = len(items(equations))
        need(m <= MAX_ROWS, "over the limit on rows")
        system = [polynomial(p, m) for p in items(equations)]
        c, r = [number(x) for x in items(centre, m)], positives(radii, m)
        self.z = [closed(a - b, a + b) for a, b in zip(c, r)]
        middle = [closed(a, a) for a in c]
        e = [abs(put_in(p, middle).get((), ZERO)) for p in system]
        regularity_test(system, self.z, dict(enumerate(r)), e)

        self.coordinates = [polynomial(p, m) for p in items(coordinates, n)]
        self.box = [termwise(p, self.z) for p in self.coordinates]
        sums = [dot([(polynomial(p, m), system[index(i, m)]) for i, p in rows(zero, 2)]) for zero in items(zeros)]
        self.zeros: dict[frozenset[Monomial], list[Poly]] = defaultdict(list)
        for p in [{}, *system, *sums]:
            self.zeros[frozenset(p)].append(p)

    def value(self, g: Poly) -> Range:
        """What is known of g here. It is NIL itself if g is known to be zero."""
        p = substitute(g, self.coordinates)
        if any(proportional(p, q) for q in self.zeros.get(frozenset(p), [])):
            return NIL
        return termwise(p, self.z)

    def offset(self, i: int, c: fmpq) -> Range:
        return self.value(affine(ONE, {(i,): ONE}, -c))

    def must_solve(self, problem: Problem) -> None:
        for i, name in enumerate(problem.names):
            bounds, f = problem.bounds[i], self.value(problem.functions[i])
            for end, inside, sign in (
                (bounds.low, NONNEGATIVE, NONPOSITIVE),
                (bounds.high, NONPOSITIVE, NONNEGATIVE),
            ):
                gap = inside if end[0] else self.offset(i, end[1])
                need(gap.within(inside), f"{name} is not shown to be within its bounds")
                need(gap is NIL or f.within(sign), f"the pair of {name} is not shown to hold")
            signed = self.offset(i, ZERO).within(problem.signs[i])
            need(signed, f"the helper {name} is not shown to have its sign")
        for k, (g, says) in enumerate(problem.conditions):
            need(self.value(g).within(says), f"side condition {k} is not shown to hold")


def must_be_apart(points: dict[int, Point], n: int) -> None:
    # Cutting the groups at each gap in each coordinate leaves few pairs to compare.
    groups = [list(points)]
    for i in range(n):
        parts: list[list[int]] = []
        for group in groups:
            reach = BOTTOM
            for r, k in sorted(((points[k].box[i], k) for k in group), key=lambda e: e[0].low):
                if r.low > reach:
                    parts.append([])
                parts[-1].append(k)
                reach = max(reach, r.high)
        groups = [part for part in parts if len(part) > 1]
    for j, k in (pair for group in groups for pair in combinations(group, 2)):
        apart = any((a & b).is_empty() for a, b in zip(points[j].box, points[k].box))
        need(apart, f"the own boxes of solutions {j} and {k} meet")


# Steps

OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


@dataclass(slots=True)
class Node:
    box: Box  # In a chart, it is longer than `bounds` by the range of t.
    bounds: Box
    facts: tuple[Fact, ...]  # The range of a pair's fact is found by `fact`.

    def fact(self, value: object) -> Fact:
        k = index(value, len(self.facts))
        if k < len(self.bounds):
            return self.facts[k][0], pair_says(self.bounds[k], self.box[k])
        return self.facts[k]

    def equation(self, value: object) -> Poly:
        p, says = self.fact(value)
        need(says is NIL, f"fact {value} is not an equation")
        return put_in(p, self.box)

    def read(self, value: object) -> Poly:
        return put_in(polynomial(value, len(self.box)), self.box)

    def combine(self, combination: object) -> Fact:
        products, total = [], NIL
        for k, source in rows(combination, 2):
            (p, says), multiplier = self.fact(k), self.read(source)
            if says is not NIL:
                need(says is not REALS, f"fact {k} says nothing here")
                sign = sum_of_ranges(multiplier, self.box)
                right = sign.within(NONPOSITIVE if says is NONPOSITIVE else NONNEGATIVE)
                need(right, f"the multiplier of fact {k} may have the wrong sign")
                strict = says is POSITIVE and sign.within(POSITIVE)
                total = POSITIVE if strict or total is POSITIVE else NONNEGATIVE
            products.append((multiplier, p))
        return dot(products), total

    def cut(self, i: int, r: Range) -> list["Node"]:
        box = list(self.box)
        box[i] &= r
        return [] if box[i].is_empty() else [Node(box, self.bounds, self.facts)]

    def knowing(self, fact: Fact) -> "Node":
        need(len(self.facts) < MAX_FACTS, "over the limit on facts")
        return Node(self.box, self.bounds, (*self.facts, fact))


def split(node: Node, variable: object, relation: object, value: object) -> list[Node]:
    i, first, c = index(variable, len(node.box)), text(relation), number(value)
    need(first in OPPOSITE, "unknown relation")
    return node.cut(i, ray(first, c)) + node.cut(i, ray(OPPOSITE[first], c))


def empty(node: Node, enclosure: object, combination: object) -> list[Node]:
    need(enclosure in ("termwise", "centred"), "unknown enclosure")
    p, says = node.combine(combination)
    values = termwise(p, node.box) if enclosure == "termwise" else centred(p, node.box)
    need((values & says).is_empty(), "the enclosure does not exclude what the sum says")
    return []


def derive(node: Node, combination: object) -> list[Node]:
    p, says = node.combine(combination)
    return [node.knowing((put_in(p, node.box), says))]


def factors(node: Node, fact: object, factorization: object) -> list[Node]:
    parts = [(node.read(h), index(k, MAX_DEGREE + 1)) for h, k in rows(factorization, 2)]
    need(all(k > 0 for _, k in parts), "a power is not positive")
    need(sum(k for _, k in parts) <= MAX_DEGREE, "over the limit on degrees")
    shape = tuple(j for j, (_, k) in enumerate(parts) for _ in range(k))
    product = substitute({shape: ONE}, [h for h, _ in parts])
    need(proportional(node.equation(fact), product), "the fact is not that product")
    return [node.knowing((h, NIL)) for h, _ in parts]


def rootless(node: Node, fact: object) -> list[Node]:
    p = node.equation(fact)
    need(len(variables(p)) == 1, "the fact is not in exactly one variable")
    i = min(variables(p))
    r, q = node.box[i], fmpq_poly([p.get((i,) * k, ZERO) for k in range(degree(p) + 1)])
    # No ball could tell a root at an end from one beside it, so those are divided out.
    for infinity, c, nudge in (r.low, r.high):
        while not infinity and q(c) == 0:
            need(nudge, "an end of the range is a root")
            q //= fmpq_poly([-c, 1])
    for bits in PRECISIONS:
        with ctx.workprec(bits):
            low, high = (arb(c) if not s else s * arb.pos_inf() for s, c, _ in (r.low, r.high))
            balls: list[Any] = q.numer().complex_roots()  # A ball and a multiplicity for each root.
            roots = [z.real for z, _ in balls if z.imag.contains(0)]
            if all(x < low or x > high for x in roots):
                return []
            need(not any(low < x < high for x in roots), "there is a root in the range")
    raise Rejected("a root is too near an end of the range for the limit on precision")


def point(node: Node, points: dict[int, Point], k: object, facts: object, weights: object) -> list[Node]:
    need(len(node.box) == len(node.bounds), "not allowed in a chart")
    if type(k) is not int or k not in points:
        raise Rejected("the index is not that of a listed point")
    solution, hull = points[k], list(node.box)
    loose = [i for i, r in enumerate(node.box) if not r.fixed]
    for i, (r, own) in enumerate(zip(node.box, solution.box)):
        if r.fixed:
            need(solution.offset(i, r.low[1]) is NIL, f"v{i} is not known to be as fixed")
        else:
            need(r.bounded, f"v{i} is unbounded")
            hull[i] = closed(min(r.low, own.low)[1], max(r.high, own.high)[1])
    equations = [node.equation(fact) for fact in items(facts, len(loose))]
    for fact, p in zip(items(facts), equations):
        need(solution.value(p) is NIL, f"fact {fact} is not known to be zero at the point")
    w = dict(zip(loose, positives(weights, len(loose))))
    regularity_test(equations, hull, w, [ZERO] * len(loose))
    return []


def far(node: Node, reaches: object) -> list[Node]:
    t = len(node.bounds)
    need(len(node.box) == t, "not allowed in a chart")
    reach = {index(j, t): positives([r], 1)[0] for j, r in rows(reaches, 2)}
    need(len(reach) == len(items(reaches)), "a variable is repeated")
    near, box, bounds = list(node.box), list(node.box), list(node.bounds)
    images: list[Poly] = [{(i,): ONE} for i in range(t + 1)]
    for i, r in reach.items():
        need(not bounds[i].bounded, f"the pair of v{i} has two finite bounds")
        a = bounds[i].anchor()
        near[i] &= closed(a - r, a + r)
        box[i] = signs_of(box[i], a) & closed(-ONE, ONE)
        bounds[i] = signs_of(bounds[i], a)
        images[i] = collect([((t,), a), ((i,), r)])  # This is t*x_i.

    def in_chart(p: Poly) -> Poly:
        degrees = {m: sum(i in reach for i in m) for m in p}
        d = max(degrees.values(), default=0)
        return substitute({m + (t,) * (d - degrees[m]): c for m, c in p.items()}, images)

    facts = tuple((in_chart(put_in(p, node.box)), says) for p, says in node.facts)
    chart = Node([*box, POSITIVE & ray("<=", ONE)], bounds, facts)
    left = [c for j in reach for s in (ONE, -ONE) for c in chart.cut(j, closed(s, s))]
    return left if any(r.is_empty() for r in near) else [*left, replace(node, box=near)]


def signs_of(r: Range, a: fmpq) -> Range:
    """The reals that have the sign of some x - a, for x in r."""
    here = (0, a, 0)
    low = BOTTOM if r.low < here else ORIGIN if r.low == here else (0, ZERO, 1)
    high = TOP if r.high > here else ORIGIN if r.high == here else (0, ZERO, -1)
    return Range(low, high)


# Theorems. Each is given the node of the pairs alone, on the box of the pairs.


def loose_functions(pairs: Node) -> dict[int, Poly]:
    loose = [i for i, r in enumerate(pairs.box) if not r.fixed]
    return {i: put_in(pairs.facts[i][0], pairs.box) for i in loose}


def scaled_jacobian(pairs: Node, scales: object) -> dict[int, dict[int, Poly]]:
    s = [number(c) for c in items(scales, len(pairs.box))]
    for c, r in zip(s, pairs.box):
        need(c > 0 or (c < 0 and REALS.within(r)), "a scale is zero or wrongly negative")
    return {i: gradient(affine(s[i], f)) for i, f in loose_functions(pairs).items()}


def dominant(pairs: Node, scales: object, weights: object) -> list[Node]:
    w = positives(weights, len(pairs.box))
    for i, row in scaled_jacobian(pairs, scales).items():
        a = termwise(row.pop(i, {}), pairs.box).low
        b = {j: termwise(d, pairs.box) for j, d in row.items()}
        need(a != BOTTOM and all(r.bounded for r in b.values()), f"row {i} is unbounded")
        rest = sum((max(-r.low[1], r.high[1]) * w[j] for j, r in b.items()), ZERO)
        need(a[1] * w[i] > rest, f"row {i} is not dominant")
    return []


def tensor(pairs: Node) -> list[Node]:
    for i, f in loose_functions(pairs).items():
        need(pairs.box[i].within(NONNEGATIVE), f"v{i} may be negative")
        need(f.get((), ZERO) < 0, f"function {i} has no negative constant term")
        highest = max(len(m) for m, c in f.items() if c < 0)
        fits = all(set(m) == {i} and len(m) >= highest for m, c in f.items() if c > 0)
        need(fits, f"function {i} has a positive term of the wrong form")
    return []


Symmetric = dict[tuple[int, int], fmpq]  # The entries with i <= j.


def diagonally_dominant(matrix: Symmetric) -> bool:
    """If so, it is positive semidefinite by Gershgorin's theorem."""
    spare = collect(((k,), c if i == j else -abs(c)) for (i, j), c in matrix.items() for k in {i, j})
    return all(c > 0 for c in spare.values())


def positive_pivots(matrix: Symmetric, convert: Callable[[fmpq], Any]) -> int | None:
    """The rank, if elimination in that arithmetic shows the matrix positive semidefinite.

    With a positive pivot, a matrix is so exactly if its Schur complement is. With a zero
    pivot, the pivot's row has to be zero.
    """
    rest: dict[int, dict[int, Any]] = defaultdict(dict)
    for (i, j), c in matrix.items():
        rest[i][j] = rest[j][i] = convert(c)
    rank = 0
    while rest:
        k = min(rest, key=lambda i: len(rest[i]))  # The shortest row fills in least.
        row = rest.pop(k)
        pivot = row.pop(k, 0)
        for i in row:
            del rest[i][k]
        others = [(i, c) for i, c in row.items() if not c == 0]  # noqa: SIM201
        if pivot > 0:
            rank += 1
        elif others or not pivot == 0:  # noqa: SIM201
            return None  # Of balls, != is not the negation of ==.
        for place, (i, c) in enumerate(others):
            target, factor = rest[i], c / pivot
            for j, d in others[place:]:
                target[j] = rest[j][i] = target.get(j, 0) - factor * d
    return rank


def monotone(pairs: Node, solution: Point, scales: object, parts: object, around: object) -> list[Node]:
    jacobian, n = scaled_jacobian(pairs, scales), len(pairs.box)
    # The terms of SJ + J'S less those of the parts, on and above the diagonal.
    excess: dict[tuple[int, int], list[tuple[Poly, Poly]]] = defaultdict(list)
    for i, row in jacobian.items():
        for j, d in row.items():
            excess[min(i, j), max(i, j)].append(({(): ONE + int(i == j)}, d))
    strict = False
    for k, (first, second, entries) in enumerate(rows(parts, 3)):
        with at(f"part {k}"):
            p, h = pairs.read(first), pairs.read(second)
            signed = any(e(p, pairs.box).within(NONNEGATIVE) for e in (termwise, centred))
            need(signed, "p is not shown to be at least 0")
            a = {(index(i, n), index(j, n)): number(c) for i, j, c in rows(entries, 3)}
            need(len(a) == len(items(entries)), "a place is repeated")
            placed = all(i <= j and i in jacobian and j in jacobian for i, j in a)
            need(placed, "an entry is below the diagonal or at a fixed variable")
            weight = substitute({(0, 1, 1): ONE}, [p, h])
            rank_matters = around is None and weight.keys() == {()} and weight[()] > 0
            if rank_matters or not diagonally_dominant(a):
                with ctx.workprec(256):  # Balls are faster, but seldom show a pivot to be zero.
                    rank = positive_pivots(a, arb)
                if rank is None:
                    rank = positive_pivots(a, fmpq)
                need(rank is not None, "A is not positive semidefinite")
                strict |= rank_matters and rank == len(jacobian)
            for place, c in a.items():
                if c:
                    excess[place].append(({(): -c}, weight))
    for place, products in excess.items():
        need(not dot(products), f"the parts do not add up to SJ + J'S at {place}")
    if around is None:
        need(strict, "no part is constant and positive definite")
        return []
    box = []
    for ends, own, bounds in zip(items(around, n), solution.box, pairs.box):
        low, high = map(number, items(ends, 2))
        need(low < own.low[1] and own.high[1] < high, "the own box is not in the interior of the box around it")
        box.append(bounds & closed(low, high))
    return [replace(pairs, box=box)]


def follow(
    steps: list[object], problem: Problem, better: list[Fact], points: dict[int, Point], listed: int
) -> list[str]:
    """Checks the steps, and returns what they leave on trust."""
    functions = tuple((f, REALS) for f in problem.functions)
    pairs = Node(problem.bounds, problem.bounds, functions)
    box = [a & b for a, b in zip(problem.bounds, problem.signs)]
    stack = [Node(box, problem.bounds, (*functions, *problem.conditions, *better))]
    trusted = []
    for k, step in enumerate(steps):
        try:
            need(stack, "no node is left")
            node = stack.pop()
            match items(step):
                case ["split", i, relation, c]:
                    left = split(node, i, relation, c)
                case ["empty", enclosure, combination]:
                    left = empty(node, enclosure, combination)
                case ["derive", combination]:
                    left = derive(node, combination)
                case ["factors", fact, factorization]:
                    left = factors(node, fact, factorization)
                case ["rootless", fact]:
                    left = rootless(node, fact)
                case ["trust", sentence]:
                    left = []
                    trusted.append(f"step {k}: {text(sentence)}")
                case ["point", solution, facts, weights]:
                    left = point(node, points, solution, facts, weights)
                case ["far", reaches]:
                    left = far(node, reaches)
                case ["dominant" | "tensor" | "monotone", *_] if k or not (listed == len(points) == 1):
                    raise Rejected("a theorem must come first, with just one point listed")
                case ["dominant", scales, weights]:
                    left = dominant(pairs, scales, weights)
                case ["tensor"]:
                    left = tensor(pairs)
                case ["monotone", scales, parts, around]:
                    left = monotone(pairs, points[0], scales, parts, around)
                case _:
                    raise Rejected("unknown kind of step, or wrong number of arguments")
        except Rejected as reason:
            named = isinstance(step, list) and step and isinstance(step[0], str)
            kind = f" ({text(items(step)[0])[:20]})" if named else ""
            raise Rejected(f"step {k}{kind}: {reason}") from None
        stack += reversed(left)
    need(not stack, f"the steps end with {len(stack)} node(s) open")
    return trusted


# Claims


@dataclass
class Verdict:
    problem: str
    claim: str
    points: dict[int, dict[str, Range]]
    trusted: list[str]


def optimum(problem: Problem, points: dict[int, Point], lower: object, upper: object) -> list[Fact] | None:
    """Checks the bounds at the points. Returns L - g > 0, or None if there is no L."""
    if problem.objective is None:
        raise Rejected("the problem has no objective")
    sense, g = problem.objective
    s, proved, reached = (ONE, lower, upper) if sense == "minimize" else (-ONE, upper, lower)
    if reached is not None:
        slack = affine(-s, g, s * number(reached))
        attained = any(x.value(slack).within(NONNEGATIVE) for x in points.values())
        need(attained, "no listed point is shown to reach the bound")
    if proved is None:
        return None
    gain = affine(-s, g, s * number(proved))
    for k, x in points.items():
        need(x.value(gain).within(NONPOSITIVE), f"solution {k} may be beyond the bound")
    return [(gain, POSITIVE)]


def check(document: object) -> Verdict:
    """Returns what the certificate proves, or raises Rejected."""
    keys = "format", "version", "problem", "claim", "trusted", "solutions", "steps"
    form, version, source, claim, sentences, solutions, steps = fields(document, *keys)
    need(form == "polycp-certificate", "this is not a polycp certificate")
    need(type(version) is int and version == 1, "the version is not 1")
    trusted = [text(sentence) for sentence in items(sentences)]
    if claim == {"kind": "none"}:
        need(trusted and solutions == steps == [], "a claim of none has only trusted parts")
        return Verdict(text(source), "Nothing.", {}, trusted)
    with at("problem"):
        problem = Problem(text(source))

    points = {}
    for k, entry in enumerate(items(solutions)):
        with at(f"solution {k}"):
            if isinstance(entry, dict) and "trust" in entry:
                trusted.append(f"solution {k}: {text(fields(entry, 'trust')[0])}")
            else:
                points[k] = Point(entry, problem.n)
                points[k].must_solve(problem)
    must_be_apart(points, problem.n)

    said = ""
    better: list[Fact] | None = None
    with at("claim"):
        if claim == {"kind": "all"}:
            said, better = "There is no other solution", []
        elif claim == {"kind": "some"}:
            need(solutions, "no solution is listed")
        else:
            need(isinstance(claim, dict) and claim.get("kind") == "optimum", "unknown claim")
            _, lower, upper = fields(claim, "kind", "lower", "upper")
            better = optimum(problem, points, lower, upper)
            said = f"The optimal value is in [{lower or '-inf'}, {upper or 'inf'}]"
            if None in (lower, upper):
                trusted.append("claim: the optimum lacks a bound")
    if better is None:
        need(steps == [], "this claim takes no steps")
    else:
        unproved = follow(items(steps), problem, better, points, len(items(solutions)))
        said += ", unless a step on trust hides a solution" if unproved else ""
        trusted += unproved
    boxes = {k: dict(zip(problem.names, x.box)) for k, x in points.items()}
    said = f"The {len(points)} point(s) below are distinct solutions." + (said and f" {said}.")
    return Verdict(text(source), said, boxes, trusted)


# The command


def show(line: str) -> None:
    """Prints one line, with escapes for whatever could steer a terminal."""
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    print(line.encode("ascii", "backslashreplace").decode(), flush=True)


def outward(r: Range) -> str:
    ends = []
    for c, rounding in (r.low[1], decimal.ROUND_FLOOR), (r.high[1], decimal.ROUND_CEILING):
        context = decimal.Context(10, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX)
        ends.append(context.divide(int(c.p), int(c.q)))
    return f"[{ends[0]}, {ends[1]}]"


def report(verdict: Verdict) -> int:
    show("Problem:")
    for line in verdict.problem.split("\n"):
        show(f"  | {line}")
    show("Verified:")
    show(f"  {verdict.claim}")
    for k, box in verdict.points.items():
        show(f"  solution {k}: " + ", ".join(f"{x} in {outward(r)}" for x, r in box.items()))
    for sentence in verdict.trusted:
        show(f"On trust: {sentence}")
    show("NOT WHOLE: parts are left on trust." if verdict.trusted else "WHOLE.")
    return ON_TRUST if verdict.trusted else WHOLE


def run(path: str) -> NoReturn:
    with suppress(ImportError, ValueError, OSError):  # Not every system has this limit.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    try:
        with open(path, "rb") as file:
            document = load(file.read(MAX_BYTES + 1))
        sys.exit(report(check(document)))
    except (Rejected, OSError) as error:
        reason = str(error)
    except MemoryError:
        reason = "over the limit on memory"
    except (Exception, KeyboardInterrupt) as error:  # noqa: BLE001
        reason = f"the check did not finish: {error!r}"
    with suppress(OSError):
        show(f"REJECTED: {reason}")
    sys.exit(REJECTED)


def main() -> int:
    if len(sys.argv) != 2:
        show("Usage: python polycp_check.py PROOF.json")
        return REJECTED
    # FLINT aborts when memory runs out, so the check has a process of its own.
    child = multiprocessing.Process(target=run, args=(sys.argv[1],), daemon=True)
    child.start()
    with suppress(KeyboardInterrupt):
        child.join()
    if child.exitcode in (WHOLE, REJECTED, ON_TRUST):
        return child.exitcode
    show("REJECTED: the check was stopped, perhaps by the limit on memory")
    return REJECTED


if __name__ == "__main__":
    sys.exit(main())
