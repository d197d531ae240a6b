"""The certificates that the command writes: they pass, they match its answer, and no damaged copy passes."""

import functools
import json
import random
import subprocess
import tempfile
from fractions import Fraction
from pathlib import Path

from polycp_check import OPPOSITE, Problem, check, load

import problems
from examples import Case, changed, without_solution

SEED, BATCH = 1, 150

# Between them, these need each kind of step.
VARIED = [
    "x: x^2 - 3*x + 1\ny: y^2 - 3*y + 1 + x*y/10",
    "x free: x^2 + y^2 - 5\ny free: x*y - 1",
    "x: (x^2 - 2)^2*(x - 3)\ny free: (y - x)^2",
    "x free: x^2 + y^2 - 1\ny free: x^2 + y^2 - 2*x*y - 2",
    "x: x^2 - 2 + y\ny: (x^2 - 2)*(x + 1) + y*(x - 3)",
    "x in [0, 1]: x^3 + 3*x - y^2 - 1\ny in [0, 1]: y^3 + 3*y - x*y - 2",
    "x: 3*x^3 - x*y*z - y^2 - 2\ny: 4*y^3 - x^2*z - 1\nz: 5*z^3 - x*y - 3",
    "x: x^3 + x + 5*y - 8\ny: y^3 + y - 5*x + 3",
]


@functools.cache
def solve(source, *options):
    """The command's answer and its certificate."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        command = ["polycp", "solve", "-", "--json", "--threads", "1", "--certificate", path, *options]
        done = subprocess.run(command, input=source, text=True, capture_output=True, check=False, timeout=600)
        if done.returncode:
            raise AssertionError(f"exit status {done.returncode} on {source!r}: {done.stderr}")
        return json.loads(done.stdout), load(path.read_bytes())


def agrees(solution, variables, box):
    """Whether the box holds the solution, as far as its 12 digits or its exact value tell."""
    for name, digits, exact in zip(variables, solution["x"], solution["exact"], strict=True):
        value = Fraction(exact or digits)
        slack = 0 if exact else abs(value) / 10**11
        if not Fraction(str(box[name].low[1])) - slack <= value <= Fraction(str(box[name].high[1])) + slack:
            return False
    return True


def doubled(number):
    return str(2 * Fraction(number))


# Each makes a step false, or takes from it what the steps after it rely on.
DAMAGE = {
    "split": lambda i, relation, c: [i, OPPOSITE[relation], c],
    "empty": lambda enclosure, combination: [enclosure, [[k, "0"] for k, _ in combination]],
    "derive": lambda combination: [[[k, "0"] for k, _ in combination]],
    "factors": lambda fact, parts: [fact, [[h, k + 1] for h, k in parts]],
    "rootless": lambda fact: [fact + 1],
    "point": lambda k, facts, weights: [max(k - 1, 1 - k), facts, weights],
    "far": lambda reaches: [[[j, "1/1000000"] for j, _ in reaches]],
    "dominant": lambda scales, weights: [scales, ["1/1000000", *weights[1:]]],
    "tensor": lambda: [[]],  # It has nothing else to damage.
    "monotone": lambda scales, parts, around: [[doubled(s) for s in scales], parts, around],
}


class Answers(Case):
    def matches(self, answer, verdict):
        """The points of the two are the same, one for one."""
        found = [
            [k for k, box in verdict.points.items() if agrees(solution, answer["variables"], box)]
            for solution in answer["solutions"]
        ]
        self.assertEqual(sorted(found), [[k] for k in verdict.points])

    def test_random_problems(self):
        rng, finite, on_trust, points = random.Random(SEED), 0, [], 0
        for k in range(BATCH):
            source = problems.problem(rng, k)
            with self.subTest(source):
                answer, document = solve(source)
                verdict = check(document)
                self.assertEqual(document["claim"], {"kind": "all"})
                if answer["status"] == "infinite":
                    self.assertNotEqual(verdict.trusted, [])
                    continue
                finite += 1
                if verdict.trusted:
                    on_trust.append(source)
                else:
                    self.matches(answer, verdict)
                    points += len(verdict.points)
        self.assertGreater(finite, 0.9 * BATCH)
        self.assertGreater(points, BATCH)
        self.assertLessEqual(len(on_trust), 0.03 * finite, on_trust)

    def test_varied_problems(self):
        for source in VARIED:
            with self.subTest(source):
                answer, document = solve(source)
                self.matches(answer, self.whole(document))

    def test_a_game(self):
        answer, document = solve('NFG 1 R "" { "a" "b" } { 2 2 }\n2 1 0 0 0 0 1 2')
        self.assertEqual((len(answer["solutions"]), len(self.whole(document).points)), (3, 3))

    def test_one_solution(self):
        answer, document = solve(VARIED[0], "--any")
        self.assertEqual(document["claim"], {"kind": "some"})
        self.matches(answer, self.whole(document))

    def test_optima(self):
        # The solutions have x = 0 or x = (3 +- sqrt(5))/2.
        for goal, best, bound, beyond in [
            ("maximize x", (3 + 5**0.5) / 2, "upper", "2"),
            ("minimize (x - 1)^2", (3 - 5**0.5) / 2, "lower", "1/2"),
        ]:
            with self.subTest(goal):
                _, document = solve(f"x: x^2 - 3*x + 1\n{goal}")
                self.whole(document)
                for end in "lower", "upper":
                    self.assertAlmostEqual(float(Fraction(document["claim"][end])), best, places=4)
                self.rejected(changed(document, ["claim", bound], beyond))

    def test_an_infinite_set_is_on_trust_and_cannot_be_hidden(self):
        _, document = solve("x: x^2 + y^2 - 1\ny: x^2 + y^2 - 1")
        self.assertNotEqual(check(document).trusted, [])
        steps = [["empty", "centred", [[0, "1"]]] if step[0] == "trust" else step for step in document["steps"]]
        self.rejected(document | {"steps": steps}, r"\(empty\)")


class Damage(Case):
    def test_each_kind_of_step(self):
        met = set()
        for source in VARIED:
            _, document = solve(source)
            for kind in {step[0] for step in document["steps"]}:
                with self.subTest(source, kind=kind):
                    steps = [[kind, *DAMAGE[kind](*s[1:])] if s[0] == kind else s for s in document["steps"]]
                    self.rejected(document | {"steps": steps}, "step")
                    met.add(kind)
        self.assertEqual(met, set(DAMAGE))

    def test_dropping_a_solution(self):
        for source in VARIED:
            _, document = solve(source)
            self.assertNotEqual(document["solutions"], [])
            for k in range(len(document["solutions"])):
                with self.subTest(source, solution=k):
                    self.rejected(without_solution(document, k), "step")

    def test_dropping_a_branch(self):
        for source in VARIED:
            _, document = solve(source)
            steps = document["steps"]
            # Not every `empty` is needed, since the next one may close its node as well.
            self.rejected(document | {"steps": steps[:-1]}, "open")
            for k in {step[1] for step in steps if step[0] == "point"}:
                with self.subTest(source, solution=k):
                    self.rejected(document | {"steps": [step for step in steps if step[:2] != ["point", k]]}, "step")

    def test_a_coefficient_that_moves_a_solution(self):
        for source in VARIED:
            _, document = solve(source)
            boxes, problem = check(document).points.values(), Problem(document["problem"])
            # At a solution with x > 0 its function is zero, so no other constant term would do.
            moved = [x for x in problem.names if any(box[x].low[1] > 0 for box in boxes)]
            self.assertNotEqual(moved, [])
            for x in moved:
                lines = document["problem"].split("\n")
                lines = [f"{line} + 1/{10**60}" if line.startswith((f"{x}:", f"{x} ")) else line for line in lines]
                with self.subTest(source, variable=x):
                    self.rejected(document | {"problem": "\n".join(lines)}, f"pair of {x}")

    def test_a_coefficient_that_adds_a_solution(self):
        _, document = solve("x: x^2 - 3*x + 1\nwhere x - 1 > 0")
        self.whole(document)
        problem = document["problem"].replace("where x - 1 > 0", "where x - 1/3 > 0")
        self.rejected(document | {"problem": problem}, "step")

    def test_a_point_on_the_edge_of_a_strict_condition(self):
        """The proofs for g > 0 and for g >= 0 differ in such points, and neither passes for the other."""
        mean = "let s = (x^2 + y^2 + z^2)/3\nx free: x - s\ny free: y - s\nz free: z - s"
        for source in [
            "x free: x^2 - y\ny free: y^2 - z\nz free: z^2 - x\nwhere x",
            f"{mean}\nwhere x",
            "x: (x^2 - 2)*(x - 3)\nwhere x^4 - 4",
            "x free: (x^2 - 2)*(x - 3)\ny free: y^3 - x\nwhere y^6 - 2",
        ]:
            with self.subTest(source):
                _, strict = solve(f"{source} > 0")
                _, weak = solve(f"{source} >= 0")
                self.assertEqual(len(self.whole(strict).points), 1)
                self.assertGreater(len(self.whole(weak).points), 1)
                self.rejected(weak | {"problem": strict["problem"]}, "side condition 0")
                self.rejected(strict | {"problem": weak["problem"]}, "step")
