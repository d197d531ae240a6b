"""Random small problems, most of them built around an exact tie."""

import itertools

LABELS = ["", "", " free", " in [0, 2]", " in [-1, 3/2]", " in [-inf, 1]"]


def polynomial(rng, names, degree):
    monomials = [m for d in range(1, degree + 1) for m in itertools.combinations_with_replacement(names, d)]
    chosen = rng.sample(monomials, min(len(monomials), rng.randint(1, 3)))
    terms = [f"{rng.choice([-3, -2, -1, 1, 2, 3])}*{'*'.join(m)}" for m in chosen]
    return f"({' + '.join(terms)} + {rng.randint(-4, 4)})".replace("+ -", "- ")


def lines(rng, names, degree=2):
    return [
        f"{x}{rng.choice(LABELS)}: {rng.randint(1, 3)}*{x}^{degree} + {polynomial(rng, names, degree)}" for x in names
    ]


def surd(rng):
    """A polynomial in x with an irrational positive root."""
    return rng.choice(["(x^2 - 2)", "(x^2 - 3)", "(x^2 - x - 1)", "(x^3 - 2)", "(2*x^2 - 1)"])


def generic(rng):
    names = "xyz"[: rng.randint(1, 3)]
    return lines(rng, names, rng.randint(1, 2 if len(names) == 3 else 3))


def rational_tie(rng):
    names = "xyz"[: rng.randint(2, 3)]
    gaps = ["x", *(f"({x} - {rng.choice(['0', '1', '1/3'])})" for x in names[1:])]
    return [
        f"{x}: {gap}*{polynomial(rng, names, 1)} + {rng.choice([-1, 2])}*{rng.choice(gaps)}"
        for x, gap in zip(names, gaps)
    ]


def irrational_tie(rng):
    p = surd(rng)
    return [
        f"x{rng.choice(['', ' free'])}: {p} + {rng.randint(-2, 2)}*y",
        f"y{rng.choice(['', ' in [0, 1]', ' in [-2, 0]'])}: {p}*{polynomial(rng, 'x', 1)} + y*{polynomial(rng, 'xy', 1)}",
    ]


def side_tie(rng):
    p, q = rng.choice([surd(rng), "(3*x - 1)"]), polynomial(rng, "x", 1)
    return [
        f"x{rng.choice(['', ' free'])}: {p}*{polynomial(rng, 'x', 1)}",
        f"y{rng.choice(['', ' free'])}: y - {q}",
        f"where {p}*{polynomial(rng, 'xy', 1)} + {rng.randint(0, 1)}*y*(y - {q}) {rng.choice(['>', '>', '>=', '='])} 0",
    ]


def multiple_root(rng):
    p = rng.choice([surd(rng), "(x - 1)", "(2*x - 1)"])
    return [
        f"x{rng.choice(LABELS)}: {p}^{rng.randint(2, 3)}*{polynomial(rng, 'x', 1)}",
        f"y{rng.choice(LABELS)}: (y - {polynomial(rng, 'x', 1)})^{rng.randint(1, 2)}",
    ]


def expression(rng):
    b = polynomial(rng, "xy", 1)
    part = rng.choice([f"1/{b}", f"sqrt({b})", f"{b}^(1/3)", f"{b}^(-1/2)", f"abs({b})", f"max({b}, y)", "x/(1 + y^2)"])
    first, second = lines(rng, "xy", 1)
    return [f"{first} + {part}", second]


FAMILIES = [generic, rational_tie, irrational_tie, side_tie, multiple_root, expression]


def problem(rng, k):
    return "\n".join(FAMILIES[k % len(FAMILIES)](rng)) + "\n"
