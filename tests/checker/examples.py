"""Small certificates that were worked out from the page on the format, and ways to damage any certificate."""

import copy
import unittest

from polycp_check import Rejected, check


def certificate(problem, solutions, steps, claim="all", trusted=()):
    return {
        "format": "polycp-certificate",
        "version": 1,
        "problem": problem,
        "claim": {"kind": claim} if isinstance(claim, str) else claim,
        "trusted": list(trusted),
        "solutions": solutions,
        "steps": steps,
    }


def exact(*coordinates):
    return {"coordinates": list(coordinates), "equations": [], "centre": [], "radii": [], "zeros": []}


def root(equation, centre, *coordinates, radius="1/100", zeros=()):
    return {
        "coordinates": list(coordinates or ["v0"]),
        "equations": [equation],
        "centre": [centre],
        "radii": [radius],
        "zeros": list(zeros),
    }


def empty(fact, multiplier="1", enclosure="termwise"):
    return ["empty", enclosure, [[fact, multiplier]]]


def between(lower, upper):
    return {"kind": "optimum", "lower": lower, "upper": upper}


SQRT2 = root("v0^2 - 2", "1414/1000")
AROUND_SQRT2 = [["split", 0, "<=", "1"], empty(0), ["split", 0, ">", "2"], empty(0, "-1"), ["point", 0, [0], ["1"]]]

EXAMPLES = {
    "split": certificate("x: x^2 - 2", [SQRT2], AROUND_SQRT2),
    "open end": certificate("x: x", [exact("0")], [["split", 0, ">", "0"], empty(0), ["point", 0, [], []]]),
    "upper bound": certificate(
        "x in [-inf, 2]: x - 3", [exact("2")], [["split", 0, "<", "2"], empty(0), ["point", 0, [], []]]
    ),
    "centred": certificate("x in [2, 3]: x^2 - 5*x + 7\nwhere -x^2 + 5*x - 7 >= 0", [], [empty(1, "1", "centred")]),
    "derive": certificate("x free: x - y\ny free: x*y + 1", [], [["derive", [[0, "-v1"], [1, "1"]]], empty(2)]),
    "strict": certificate("x free: x\nwhere x > 0", [], [["empty", "termwise", [[0, "-1"], [1, "1"]]]]),
    "polynomial multiplier": certificate(
        "x free: x^3 + x\nwhere x > 0", [], [["empty", "termwise", [[0, "-1"], [1, "v0^2 + 1"]]]]
    ),
    "factors": certificate(
        "x in [-5, 5]: 0\nwhere 2*x^3 - 2*x^2 = 0",
        [exact("0"), exact("1")],
        [["factors", 1, [["v0", 2], ["v0 - 1", 1]]], ["point", 0, [2], ["1"]], ["point", 1, [2], ["1"]]],
    ),
    "rootless": certificate("x free: x^2 - 2*x + 2", [], [["rootless", 0]]),
    "roots at open ends": certificate(
        "x in [0, 1]: x^3 - x^2",
        [exact("0"), exact("1")],
        [
            ["split", 0, "<=", "0"],
            ["point", 0, [], []],
            ["split", 0, "<", "1"],
            ["rootless", 0],
            ["point", 1, [], []],
        ],
    ),
    "far": certificate(
        "x free: x^3 - x^2 + x - 1",
        [exact("1")],
        [
            ["far", [[0, "4"]]],
            empty(0),
            empty(0),
            ["factors", 0, [["v0^2 + 1", 1], ["v0 - 1", 1]]],
            empty(1),
            ["point", 0, [1], ["1"]],
        ],
    ),
    # In the chart, x = 3 + 2/t and t*f = 2 - t.
    "far from a bound": certificate(
        "x in [3, inf]: x - 4",
        [exact("4")],
        [
            ["far", [[0, "2"]]],
            ["split", 1, "<", "1/2"],
            empty(0),
            empty(0),
            ["split", 0, "<=", "3"],
            empty(0),
            ["point", 0, [0], ["1"]],
        ],
    ),
    "dominant": certificate(
        "x: x^3 + 2*x - 3*y\ny free: -y + 1/2*x + z\nz in [1/2, 1/2]: x",
        [exact("1", "1", "1/2")],
        [["dominant", ["1", "-1", "1"], ["7", "4", "1"]]],
    ),
    "tensor": certificate("x: 3*x^2 - x*y - 2\ny: 2*y^3 - x - 1", [exact("1", "1")], [["tensor"]]),
    "strictly monotone": certificate(
        "x: x^3 + x + 5*y - 7\ny: -4*x + y + 3",
        [exact("1", "1")],
        [
            [
                "monotone",
                ["1", "1"],
                [["1", "1", [[0, 0, "2"], [0, 1, "1"], [1, 1, "2"]]], ["6", "v0", [[0, 0, "1"]]]],
                None,
            ]
        ],
    ),
    "monotone": certificate(
        "x free: y - 1\ny free: -x + 2",
        [exact("2", "1")],
        [["monotone", ["1", "1"], [], [["1", "3"], ["0", "2"]]], ["point", 0, [0, 1], ["1", "1"]]],
    ),
    "minimum": certificate(
        "x: x^2 - 2\nminimize x", [SQRT2], [["split", 0, "<=", "7/5"], empty(0), empty(1)], between("7/5", "3/2")
    ),
    "maximum": certificate("x in [0, 1]: 0\nmaximize x", [exact("1")], [empty(1)], between("1", "1")),
    "helpers": certificate(
        "let a = x + 3\nlet b = 1/a\nlet c = a^(1/2)\nlet d = (x + 7)^(-1/3)\nlet e = max(-c, 0)\nlet f = 1/(2*b)\n"
        "x: b + c + d + e + f - 19/4",
        [exact("1", "4", "1/4", "2", "1/2", "0", "2")],
        [],
        "some",
    ),
    "sign of a root": certificate("let r = x^(1/2)\nx free: r + 1", [], [empty(0)]),
    "zeros": certificate(
        "x: x^2 - 2\ny: x^4 - 4", [root("v0^2 - 2", "1414/1000", "v0", "0", zeros=[[[0, "v0^2 + 2"]]])], [], "some"
    ),
}


def changed(document, path, value):
    """A copy with the value at that path of keys and indices."""
    document = place = copy.deepcopy(document)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return document


def without_solution(document, k):
    """A copy that does not list solution k. The steps that named it name another."""
    document = copy.deepcopy(document)
    del document["solutions"][k]
    for step in document["steps"]:
        if step[0] == "point" and step[1] >= max(k, 1):
            step[1] -= 1
    return document


class Case(unittest.TestCase):
    def whole(self, document):
        verdict = check(document)
        self.assertEqual(verdict.trusted, [])
        return verdict

    def rejected(self, document, reason=""):
        with self.assertRaisesRegex(Rejected, reason):
            check(document)
