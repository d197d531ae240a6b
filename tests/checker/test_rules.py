"""Each rule accepts what it should. Each of its conditions stops a forgery that meets all the others."""

import itertools
import random

import polycp_check
from flint import fmpq, fmpq_mat
from polycp_check import BOTTOM, TOP, Range, centred, check, closed, polynomial, termwise

from examples import (
    AROUND_SQRT2,
    EXAMPLES,
    SQRT2,
    Case,
    between,
    certificate,
    changed,
    empty,
    exact,
    root,
    without_solution,
)


class Examples(Case):
    def test_each_is_whole(self):
        for name, document in EXAMPLES.items():
            with self.subTest(name):
                self.whole(document)
        kinds = {step[0] for document in EXAMPLES.values() for step in document["steps"]}
        self.assertEqual(
            kinds, {"split", "empty", "derive", "factors", "rootless", "point", "far", "dominant", "tensor", "monotone"}
        )

    def test_no_step_can_be_dropped_or_added(self):
        for name, document in EXAMPLES.items():
            steps = document["steps"]
            for k in range(len(steps)):
                with self.subTest(name, step=k):
                    self.rejected(document | {"steps": steps[:k] + steps[k + 1 :]})
            self.rejected(document | {"steps": [*steps, ["trust", "more"]]}, "no node is left|takes no steps")

    def test_no_solution_can_be_dropped_or_repeated(self):
        for name, document in EXAMPLES.items():
            for k, solution in enumerate(document["solutions"]):
                with self.subTest(name, solution=k):
                    self.rejected(without_solution(document, k))
                    self.rejected(document | {"solutions": [*document["solutions"], solution]}, "own boxes")

    def test_damaged_steps(self):
        for name, path, value, reason in [
            ("split", [0, 3], "3/2", r"step 1 \(empty\): the enclosure"),
            ("split", [0, 2], "=", "unknown relation"),
            ("split", [0, 1], 1, "below 1"),
            ("split", [1, 2, 0, 1], "-1", "wrong sign"),
            ("split", [4, 3], ["0"], "not positive"),
            ("split", [4, 2], [], "list of 1"),
            ("open end", [0, 2], ">=", "the enclosure"),
            ("centred", [0, 1], "termwise", "the enclosure"),
            ("centred", [0, 1], "exact", "unknown enclosure"),
            ("centred", [0, 2, 0, 0], 0, "says nothing"),
            ("derive", [0, 1, 0, 1], "v1", r"step 1 \(empty\)"),
            ("derive", [0, 1, 0, 1], "v2", "no number, known name"),
            ("derive", [1, 2, 0, 0], 3, "below 3"),
            ("factors", [0, 2, 0, 1], 1, "not that product"),
            ("factors", [0, 2], [["v0", 2], ["v0 - 1", 1], ["v0 - 3", 0]], "not positive"),
            ("factors", [0, 1], 0, "not an equation"),
            ("factors", [1, 1], 1, "not known to be zero"),
            ("roots at open ends", [2, 2], "<=", "not an equation"),
            ("roots at open ends", [1, 1], 1, "not known to be as fixed"),
            ("far", [0, 1, 0, 1], "1", r"step 1 \(empty\)"),
            ("far", [0, 1, 0, 1], "-4", "not positive"),
            ("far", [0, 1], [[0, "4"], [0, "4"]], "repeated"),
            ("far", [1], ["far", [[0, "4"]]], "in a chart"),
            ("far", [1], ["point", 0, [0], ["1"]], "in a chart"),
            ("far from a bound", [0, 1, 0, 1], "1", r"step 3 \(empty\)"),
            ("dominant", [0, 2, 0], "6", "row 0 is not dominant"),
            ("dominant", [0, 2, 0], "8", "row 1 is not dominant"),
            ("dominant", [0, 1, 1], "1", "row 1 is not dominant"),
            ("dominant", [0, 1, 1], "0", "scale"),
            ("tensor", [0], ["tensor", []], "number of arguments"),
            ("strictly monotone", [0, 2, 1, 0], "5", "do not add up"),
            ("strictly monotone", [0, 2, 0, 2, 1], [1, 0, "1"], "below the diagonal"),
            ("strictly monotone", [0, 2, 1, 2], [[0, 0, "1"], [0, 0, "1"]], "repeated"),
            ("monotone", [0, 3], None, "positive definite"),
            ("monotone", [0, 3, 0, 0], "2", "interior"),
            ("monotone", [0, 3, 1, 1], "1", "interior"),
            ("monotone", [0, 1, 0], "2", "do not add up"),
        ]:
            with self.subTest(name, path=path, value=value):
                self.rejected(changed(EXAMPLES[name], ["steps", *path], value), reason)

    def test_problems_changed_so_that_the_claim_is_false(self):
        for name, old, new, reason in [
            ("split", "- 2", "- 2001/1000", "pair of x"),
            ("split", "x:", "x free:", "step 1"),
            ("open end", "x: x", "x: 0", "step 1"),
            ("centred", "- 7 >=", "- 25/4 >=", "step 0"),
            ("derive", "+ 1", "- 1", "step 1"),
            ("strict", ">", ">=", "step 0"),
            ("rootless", "+ 2", "+ 1", "root in the range"),
            ("tensor", "3*x^2 - x*y - 2", "4*x^2 - x*y - 2", "pair of x"),
            ("maximum", "[0, 1]", "[0, 2]", "step 0"),
            ("helpers", "(-1/3)", "(1/3)", "pair of d"),
            ("sign of a root", "r + 1", "r", "step 0"),
        ]:
            with self.subTest(name, new=new):
                document = EXAMPLES[name]
                self.rejected(document | {"problem": document["problem"].replace(old, new)}, reason)

    def test_what_is_on_trust_is_named(self):
        minimum = EXAMPLES["minimum"]
        for document, named in [
            (changed(EXAMPLES["split"], ["steps", 3], ["trust", "beyond 2"]), "step 3: beyond 2"),
            (changed(EXAMPLES["split"], ["trusted"], ["the order"]), "the order"),
            (certificate("x: x - 1", [{"trust": "near 1"}], [], "some"), "solution 0: near 1"),
            (certificate("x: exp(x)", [], [], "none", ["exp"]), "exp"),
            (minimum | {"claim": between("7/5", None)}, "claim: the optimum lacks a bound"),
            (minimum | {"claim": between(None, "2"), "steps": []}, "claim: the optimum lacks a bound"),
        ]:
            self.assertEqual(check(document).trusted, [named])


class FalseSolutions(Case):
    def no_solution(self, problem, entry, reason):
        self.rejected(certificate(problem, [entry], [], "some"), reason)

    def test_pairs(self):
        self.no_solution("x: x + 1", exact("-1"), "within its bounds")
        self.no_solution("x in [0, 1]: x - 2", exact("2"), "within its bounds")
        self.no_solution("x: x - 1", exact("0"), "pair of x")
        self.no_solution("x: x + 1", exact("1"), "pair of x")
        self.no_solution("x in [0, 1]: x", exact("1"), "pair of x")
        self.no_solution("x free: 1", exact("0"), "pair of x")
        self.no_solution("let r = x^(1/2)\nx: x - 1", exact("1", "-1"), "its sign")
        self.no_solution("let r = x^(-1/2)\nx: x - 1", exact("1", "-1"), "its sign")
        self.no_solution("let r = max(x, 0)\nx free: x + 1", exact("-1", "-1"), "within its bounds")
        self.no_solution("let r = 1/x\nx: x", exact("0", "0"), "pair of r")

    def test_existence(self):
        self.no_solution("x free: x^2 + 1", root("v0^2 + 1", "1"), "regularity")
        self.no_solution("x free: x^2 + 1", root("v0^2 + 1", "1", radius="100"), "regularity")
        self.no_solution("x free: x^2 + 1", root("v0^2 + 1", "0"), "row of zeros")
        self.no_solution("x free: x^2 + 1", root("v0^2 + 1", "1", radius="-100"), "not positive")
        parallel = ["v0 + v1", "v0 + v1 - 1/1000"]
        entry = {
            "coordinates": ["v0", "v1"],
            "equations": parallel,
            "centre": ["0", "0"],
            "radii": ["1", "1"],
            "zeros": [],
        }
        self.no_solution("x free: x + y\ny free: x + y - 1/1000", entry, "singular")

    def test_an_ill_conditioned_point_is_accepted(self):
        equations = ["v0 + v1", f"v0 + {10**200 + 1}/{10**200}*v1"]
        entry = {
            "coordinates": ["v0", "v1"],
            "equations": equations,
            "centre": ["0", "0"],
            "radii": ["1", "1"],
            "zeros": [],
        }
        self.whole(certificate(f"v0 free: {equations[0]}\nv1 free: {equations[1]}", [entry], [], "some"))

    def test_a_zero_has_to_be_shown(self):
        self.rejected(changed(EXAMPLES["zeros"], ["solutions", 0, "zeros"], []), "pair of y")
        self.rejected(changed(EXAMPLES["zeros"], ["solutions", 0, "zeros", 0, 0, 1], "v0^2 + 3"), "pair of y")
        self.no_solution("x: x^2 - 2\nwhere x - 1 = 0", SQRT2, "side condition 0")

    def test_a_point_on_the_edge_of_a_strict_condition(self):
        """The weak condition passes, so nothing but its strictness is at fault."""
        cycle = [f"v{i}^8 - v{(i + 1) % 3}" for i in range(3)]
        origin = {
            "coordinates": ["v0", "v1", "v2"],
            "equations": cycle,
            "centre": ["0"] * 3,
            "radii": ["1/10"] * 3,
            "zeros": [],
        }
        mean = "let s = 1/2*x^2 + 1/2*y^2\nx free: x - s\ny free: y - s\nwhere x"
        for problem, entry in [
            ("x: x^2 - 2\nwhere x^2 - 2", SQRT2),
            ("x: x^2 - 2\nwhere -x^4 + 4", SQRT2 | {"zeros": [[[0, "v0^2 + 2"]]]}),
            ("x free: x^8 - y\ny free: y^8 - z\nz free: z^8 - x\nwhere x", exact("0", "0", "0")),
            ("x free: x^8 - y\ny free: y^8 - z\nz free: z^8 - x\nwhere x^2", origin),
            (mean, exact("0", "0", "0")),
        ]:
            with self.subTest(problem):
                self.whole(certificate(f"{problem} >= 0", [entry], [], "some"))
                self.no_solution(f"{problem} > 0", entry, "side condition 0")

    def test_no_box_hides_that_a_point_is_on_the_edge(self):
        # The forger does not own up to the zero, and puts the centre where g is positive.
        for centre, radius in itertools.product(["1415/1000", "14143/10000", "3/2"], ["1/10", "1/1000", "1/100000"]):
            entry = root("v0^2 - 2", centre, radius=radius)
            self.no_solution("x: x^2 - 2\nwhere x^4 - 4 > 0", entry, "side condition 0|regularity")

    def test_one_point_listed_twice(self):
        self.rejected(certificate("x: x^2 - 2", [SQRT2, root("v0^2 - 2", "142/100")], [], "some"), "own boxes")
        # These boxes only touch, but they are closed.
        touching = [root("v0 - 1", "1", radius="1"), exact("2")]
        self.rejected(certificate("x: 0", touching, [], "some"), "own boxes")

    def test_boxes_that_no_coordinate_cuts_into_groups(self):
        def boxed(*c):
            equations = [f"v{i} - {x}" for i, x in enumerate(c[:2])]
            return {
                "coordinates": ["v0", "v1"],
                "equations": equations,
                "centre": list(c[:2]),
                "radii": list(c[2:]),
                "zeros": [],
            }

        wheel = [
            boxed("4", "1", "4", "1"),
            boxed("10", "4", "1", "4"),
            boxed("7", "10", "4", "1"),
            boxed("1", "7", "1", "4"),
        ]
        self.whole(certificate("x free: 0\ny free: 0", wheel, [], "some"))
        self.rejected(certificate("x free: 0\ny free: 0", [*wheel, exact("1", "9")], [], "some"), "own boxes")


class FalseClaims(Case):
    def test_multipliers(self):
        self.rejected(certificate("x: 0\nwhere x > 0", [], [empty(1, "0")]), "the enclosure")
        self.rejected(certificate("x free: 0\nwhere x^2 + 1 > 0", [], [empty(1, "-1")]), "wrong sign")
        self.rejected(certificate("x in [-inf, 0]: -1", [], [empty(0)]), "wrong sign")
        # The multiplier is zero at the solution, so the sum is not strict.
        steps = [["empty", "termwise", [[0, "-1"], [1, "v0^2"]]]]
        self.rejected(certificate("x free: x^2\nwhere 1 > 0", [], steps), "the enclosure")

    def test_a_derived_inequality_is_no_equation(self):
        self.rejected(certificate("x: x + 1", [], [["derive", [[0, "1"]]], empty(1)]), "the enclosure")
        self.rejected(certificate("x: x + 1", [], [["rootless", 0]]), "not an equation")

    def test_factors(self):
        self.rejected(certificate("x free: 0", [], [["factors", 0, [["1", 1]]], empty(1)]), "not that product")
        self.rejected(certificate("x free: 0", [], [["factors", 0, []]]), "not that product")

    def test_rootless(self):
        step = [["rootless", 1]]
        self.rejected(certificate("x in [0, 1]: 0\nwhere x^2 - 1 = 0", [], step), "an end")
        self.rejected(certificate("x in [1, 2]: 0\nwhere x^2 - 1 = 0", [], step), "an end")
        self.rejected(certificate("x free: 0\nwhere 0 = 0", [], step), "exactly one variable")
        self.rejected(certificate("x free: x^2 + y + 1\ny free: 0", [], [["rootless", 0]]), "exactly one variable")
        near = f"{10**100 + 1}/{10**100}"
        self.rejected(certificate(f"x in [1, 2]: 0\nwhere x^2 - {near} = 0", [], step), "root in the range")
        self.whole(certificate(f"x in [0, 1]: 0\nwhere x^2 - {near} = 0", [], step))

    def test_point(self):
        step = [["point", 0, [1], ["1"]]]
        self.rejected(certificate("x in [-2, 3]: 0\nwhere x^2 - 1 = 0", [exact("1")], step), "regularity")
        # The equation is one-to-one on the node, but the listed point is outside it.
        steps = [["split", 0, "<", "-1/2"], *step, ["trust", ""]]
        self.rejected(certificate("x in [-2, 3]: 0\nwhere x^2 - 1 = 0", [exact("1")], steps), "regularity")
        self.rejected(certificate("x: 0\nwhere x - 1 = 0", [exact("1")], step), "unbounded")
        self.rejected(certificate("x in [0, 2]: 0\nwhere x - 1 >= 0", [exact("1")], step), "not an equation")
        self.rejected(certificate("x: x^2 - 2", [{"trust": ""}], AROUND_SQRT2), "listed point")

    def test_far(self):
        self.rejected(certificate("x in [0, 9]: 1", [], [["far", [[0, "1"]]]]), "two finite bounds")
        # Each problem has one solution, in a known place. Its image has to be a zero in that node.
        for x, y, place in [(9, 3, 1), (-9, 3, 2), (1, 9, 3), (1, -9, 4), (1, -2, 5)]:
            problem = f"x free: 0\ny free: 0\nwhere x^2 + y^2 + {x * x + y * y} - {2 * x}*x - {2 * y}*y = 0".replace(
                "- -", "+ "
            )
            t = {1: fmpq(2, 9), 2: fmpq(2, 9), 3: fmpq(3, 9), 4: fmpq(3, 9)}.get(place)
            at = [x * t / 2, y * t / 3, t] if t else [fmpq(x), fmpq(y)]
            pairs = polycp_check.Problem(problem)
            node = polycp_check.Node(
                pairs.bounds, pairs.bounds, (*zip(pairs.functions, pairs.bounds), *pairs.conditions)
            )
            left = polycp_check.far(node, [[0, "2"], [1, "3"]])[place - 1]
            spot = [closed(c, c) for c in at]
            self.assertEqual([a.within(b) for a, b in zip(spot, left.box, strict=True)], [True] * len(at))
            self.assertEqual(polycp_check.put_in(left.fact(2)[0], spot), {})

    def test_a_chart_keeps_the_points_at_a_bound(self):
        # x = 0, y = 9 is a solution, where f_x > 0.
        steps = [["far", [[0, "1"], [1, "1"]]], ["trust", ""], empty(0), ["trust", ""]]
        self.rejected(certificate("x: 1\ny: y - 9", [], steps), r"step 2 \(empty\)")

    def test_theorems_come_first_with_one_point(self):
        tensor = EXAMPLES["tensor"]
        self.rejected(tensor | {"steps": [["derive", []], ["tensor"]]}, "must come first")
        self.rejected(tensor | {"solutions": [*tensor["solutions"], {"trust": ""}]}, "one point")
        self.rejected(tensor | {"solutions": [{"trust": ""}]}, "one point")

    def test_dominant(self):
        self.rejected(certificate("x: -x + 1", [exact("1")], [["dominant", ["-1"], ["1"]]]), "scale")
        self.rejected(certificate("x: -x^2 + x", [exact("1")], [["dominant", ["1"], ["1"]]]), "unbounded")
        step = [["dominant", ["1", "1"], ["1", "1"]]]
        self.rejected(certificate("x: x - y\ny: y - x", [exact("0", "0")], step), "not dominant")
        self.rejected(certificate("x: x - y^2\ny: y - x^2", [exact("0", "0")], step), "unbounded")

    def test_tensor(self):
        for problem, solution, reason in [
            ("x free: x^2 - 1", ["1"], "may be negative"),
            ("x: x^2 - x", ["1"], "constant term"),
            ("x: -x^2 + 3*x - 2", ["1"], "wrong form"),
            ("x: x + y - 2\ny: x + y - 2", ["1", "1"], "wrong form"),
        ]:
            self.rejected(certificate(problem, [exact(*solution)], [["tensor"]]), reason)

    def test_monotone(self):
        def forged(problem, parts, reason, solution=("0", "0")):
            step = ["monotone", ["1"] * len(solution), parts, None]
            self.rejected(certificate(problem, [exact(*solution)], [step]), reason)

        two = [[0, 0, "2"], [1, 1, "2"]]
        forged("x: x - y\ny: y - x", [["1", "1", [*two, [0, 1, "-2"]]]], "positive definite")
        forged("x: x - 2*y\ny: y - x", [["1", "1", [*two, [0, 1, "-3"]]]], "not positive semidefinite")
        forged("x: -y\ny: -x", [["1", "1", [[0, 1, "-2"]]]], "not positive semidefinite")
        forged("x: x\ny: 0", [["1", "1", two[:1]]], "positive definite")
        forged("x: 0\ny: 0", [["0", "1", two]], "positive definite")
        forged("x: 0\ny: 0", [["1", "1", two]], "do not add up")
        forged("x: x\ny: -y", [["1", "1", two], ["-2", "1", two[1:]]], "at least 0")
        forged("x: 0\ny in [0, 0]: y", [["1", "1", two[1:]]], "fixed variable")

    def test_side_conditions_do_not_count_around_a_monotone_point(self):
        # 0 is the only solution near itself, and 5 is another.
        steps = [["monotone", ["1"], [], [["-1", "1"]]], ["point", 0, [1], ["1"]]]
        self.rejected(certificate("x free: 0\nwhere x^2 - 5*x = 0", [exact("0")], steps), "step 1.*below 1")

    def test_claims(self):
        minimum, maximum = EXAMPLES["minimum"], EXAMPLES["maximum"]
        self.rejected(minimum | {"claim": between("7/5", "141/100")}, "reach the bound")
        self.rejected(minimum | {"claim": between("3/2", "2"), "steps": AROUND_SQRT2}, "beyond the bound")
        self.rejected(maximum | {"claim": between("2", "2")}, "reach the bound")
        self.rejected(maximum | {"claim": between("0", "1/2"), "solutions": [exact("0")]}, "step 0")
        self.rejected(maximum | {"claim": between("1", None)}, "takes no steps")
        self.rejected(maximum | {"steps": []}, "open")
        self.rejected(maximum | {"solutions": [{"trust": ""}]}, "reach the bound")
        self.rejected(EXAMPLES["split"] | {"claim": between("1", "2")}, "no objective")
        self.rejected(certificate("x: -1", [], [], "some"), "no solution")
        self.rejected(certificate("x: 1", [], [], "none"), "claim of none")
        self.rejected(certificate("x: 1", [exact("1")], [], "none", ["all"]), "claim of none")


def interval(source):
    low, high = source[1:-1].split(", ")
    return Range(
        BOTTOM if low == "-inf" else (0, fmpq(low), int(source[0] == "(")),
        TOP if high == "inf" else (0, fmpq(high), -int(source[-1] == ")")),
    )


class Arithmetic(Case):
    def test_enclosures_are_those_of_the_page(self):
        for enclosure, source, box, expected in [
            (termwise, "v0 + v1^2", ["(0, inf)", "(-inf, inf)"], "(0, inf)"),
            (termwise, "v0*v1", ["[0, 1)", "(1, inf)"], "[0, inf)"),
            (termwise, "v0*v1", ["(0, 1]", "(-inf, -1]"], "(-inf, 0)"),
            (termwise, "v0*v1", ["[-2, 2)", "[-1, 1)"], "(-2, 2]"),
            (termwise, "-v0^2", ["(-2, 1]"], "(-4, 0]"),
            (termwise, "v0^2 + v0^3", ["[-2, -1)"], "(-7, 3)"),
            (termwise, "v0*v1 - 2*v1", ["[2, 2]", "(-inf, inf)"], "[0, 0]"),
            (centred, "v0^2 - 2*v0", ["(0, 2)"], "[-1, 0)"),
            (centred, "v0^2 - 2*v0", ["(1, inf)"], "(-1, inf)"),
            (centred, "v0^2 - 4*v0", ["(-inf, 1]"], "[-3, inf)"),
            (centred, "v0^5", ["[0, 2]"], "[-15, 32]"),
        ]:
            with self.subTest(source, box=box):
                found = enclosure(polynomial(source, 2), [interval(r) for r in box])
                self.assertEqual((found.low, found.high), (interval(expected).low, interval(expected).high))

    def test_enclosures_hold_every_value(self):
        rng = random.Random(1)
        grid = [closed(fmpq(k, 2), fmpq(k, 2)) for k in range(-6, 7)]
        ranges = [
            "(-inf, inf)",
            "(0, inf)",
            "[-1, inf)",
            "(-inf, 0]",
            "(-1, 2]",
            "[-2, 1)",
            "[0, 1)",
            "(-2, 0)",
            "[2, 2]",
        ]
        for _ in range(400):
            terms = [(rng.choice([-2, -1, 1, 3]), rng.randrange(4), rng.randrange(4)) for _ in range(rng.randint(1, 3))]
            p = polycp_check.collect(((0,) * j + (1,) * k, fmpq(c)) for c, j, k in terms)
            box = [interval(rng.choice(ranges)) for _ in range(2)]
            both = termwise(p, box) & centred(p, box)
            for x, y in itertools.product(*([c.low[1] for c in grid if c.within(r)] for r in box)):
                value = sum(c * x**j * y**k for c, j, k in terms)
                self.assertTrue(closed(value, value).within(both), (terms, x, y))

    def test_semidefiniteness_agrees_with_the_principal_minors(self):
        rng, outcomes = random.Random(2), set()
        for _ in range(500):
            b = fmpq_mat(4, k := rng.randint(1, 5), [rng.randint(-1, 1) for _ in range(4 * k)])
            a = b * b.transpose() / 3
            a[0, 0] -= rng.randint(0, 1)
            subsets = [s for size in range(1, 5) for s in itertools.combinations(range(4), size)]
            semidefinite = all(fmpq_mat([[a[i, j] for j in s] for i in s]).det() >= 0 for s in subsets)
            entries = {(i, j): a[i, j] for j in range(4) for i in range(j + 1) if a[i, j]}
            rank = a.rank() if semidefinite else None
            self.assertEqual(polycp_check.positive_pivots(entries, fmpq), rank)
            self.assertIn(polycp_check.positive_pivots(entries, polycp_check.arb), (rank, None))
            self.assertTrue(semidefinite or not polycp_check.diagonally_dominant(entries))
            outcomes.add(rank)
        self.assertLessEqual({None, 1, 2, 3, 4}, outcomes)
