"""The checker as a command: what it prints, its exit status, and hostile files."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import polycp_check
from polycp_check import Rejected, check, load

from examples import EXAMPLES, Case, certificate, changed, empty, exact

GOOD = EXAMPLES["split"]


def places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else []
    for key, child in children:
        yield (*path, key), child
        yield from places(child, (*path, key))


class Command(Case):
    def run_on(self, content, status):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "proof.json")
            if content is not None:
                path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
            done = subprocess.run([sys.executable, polycp_check.__file__, path], capture_output=True, check=False)
        self.assertEqual(done.returncode, status, done.stdout)
        self.assertRegex(done.stderr, rb"\A(GNU MP: .*\n)?\Z")
        self.assertRegex(done.stdout, rb"\A[ -~\n]*\Z")
        return done.stdout.decode()

    def test_a_whole_file(self):
        self.assertEqual(
            self.run_on(GOOD, 0),
            "Problem:\n  | x: x^2 - 2\nVerified:\n"
            "  The 1 point(s) below are distinct solutions. There is no other solution.\n"
            "  solution 0: x in [1.404, 1.424]\nWHOLE.\n",
        )

    def test_a_claim_that_rests_on_trust_is_not_stated_outright(self):
        output = self.run_on(changed(GOOD, ["steps", 3], ["trust", "Beyond 2."]), 3)
        self.assertIn("There is no other solution, unless a step on trust hides a solution.", output)
        self.assertIn("On trust: step 3: Beyond 2.\nNOT WHOLE", output)

    def test_boxes_are_rounded_outwards(self):
        output = self.run_on(certificate("x free: 3*x + 2", [exact("-2/3")], [], "some"), 0)
        self.assertIn("x in [-0.6666666667, -0.6666666666]", output)

    def test_a_wrong_step(self):
        self.assertRegex(self.run_on(changed(GOOD, ["steps", 0, 3], "2"), 1), r"\AREJECTED: step 1 \(empty\): .*\n\Z")

    def test_text_from_the_file_cannot_steer_the_terminal_or_pose_as_a_verdict(self):
        hostile = "\x1b[2J\r\x9b\u202e\ud800\x7f\nWHOLE."
        output = self.run_on(certificate(hostile, [], [], "none", [hostile]), 3)
        self.assertNotIn("WHOLE.", output.splitlines())
        self.assertIn(r"On trust: \x1b[2J\r\x9b\u202e\ud800\x7f\nWHOLE.", output)
        self.assertEqual(self.run_on(changed(GOOD, ["steps", 0, 0], hostile), 1).count("\n"), 1)

    def test_hostile_files(self):
        source = json.dumps(GOOD).encode()
        wide = " + ".join(f"v{i}" for i in range(40))
        free = "\n".join(f"v{i} free: 0" for i in range(40))
        for content, reason in [
            (None, "No such file"),
            (b"", "not JSON"),
            (b"\xff" + source, "not JSON"),
            (b"[" * 1_000_000, "nested too deeply"),
            (source.replace(b'"version": 1', b'"version": 1, "version": 1'), "repeated"),
            (source.replace(b'"version": 1', b'"version": 1.0'), "float"),
            (source.replace(b'"version": 1', b'"version": NaN'), "float"),
            (source.replace(b'"version": 1', b'"version": ' + b"1" * 100_000), "not JSON"),
            (changed(GOOD, ["steps", 0, 1], False), "expected an integer"),
            (GOOD | {"problem": "x: x^99999999999999999999"}, "limit on degrees"),
            (GOOD | {"problem": "x: x^9999*x^9999"}, "limit on degrees"),
            (GOOD | {"problem": "let r = x^(1/99999999999)\nx: r"}, "limit on degrees"),
            (GOOD | {"problem": "x: " + "9" * 1_000_001}, "limit on digits"),
            (GOOD | {"problem": "\n".join(f"v{i}: 0" for i in range(20_001))}, "limit on variables"),
            (certificate(free, [], [["factors", 0, [["v0^9999", 9999]]]]), "limit on degrees"),
            (certificate(free, [], [["factors", 0, [["v0", 10**30]]]]), "expected an integer"),
            (certificate(free, [], [["factors", 0, [[wide, 50]]]]), "limit on terms"),
        ]:
            with self.subTest(reason):
                self.assertIn(reason, self.run_on(content, 1))

    def test_running_out_of_memory(self):
        # Within every other limit, the leading coefficient of this power needs 8 GB.
        step = ["factors", 0, [[("9" * 999_999 + "*") * 2 + "v0 + 1", 10_000]]]
        self.assertIn("memory", self.run_on(certificate("x free: 0", [], [step]), 1))


class Malformed(Case):
    def test_a_value_of_another_type_is_refused_anywhere(self):
        for name, document in EXAMPLES.items():
            for path, old in places(document):
                for value in (True, False, -1, "?", [[[]]], {"a": 0}):
                    with self.subTest(name, path=path, value=value):
                        self.rejected(changed(document, path, value))
                if isinstance(old, dict):
                    self.rejected(changed(document, path, old | {"more": 0}))

    def test_keys(self):
        self.rejected(GOOD | {"more": 0}, "keys")
        for key in GOOD:
            self.rejected({k: v for k, v in GOOD.items() if k != key}, "keys")

    def test_numbers_and_polynomials(self):
        for source in ["", " 1", "1 ", "1\n", "+1", "1.5", "1e3", "1/0", "1/-2", "1_0", "\u0661", "--1", "- 1", "inf"]:
            self.rejected(changed(GOOD, ["steps", 0, 3], source), "step 0")
            self.rejected(certificate("x free: 1", [], [empty(0, source)]), "step 0")
        for source in ["v0^0", "v0^-1", "v00", "x", "2^2", "(1)", "1+1", "1 + -2", "1  + 1", "1 * 1", "v0/2", "1*"]:
            self.rejected(certificate("x in [1, 1]: 0\nwhere 1 = 0", [], [empty(1, source)]), "step 0")

    def test_problems(self):
        for source in [
            "",
            "x: 1\n",
            "x: y",
            "x: 1\nx: 1",
            "x in [1, 0]: 1",
            "x in [inf, inf]: 1",
            "x in [0, -inf]: 1",
            "x: 1\nlet a = x",
            "let a = a\nx: 1",
            "let a = b\nlet b = x\nx: 1",
            "let x = 1\nx: 1",
            "let a = x^(1/1)\nx: 1",
            "let a = 1/x^2\nx: 1",
            "let a = 1/(x) + (1)\nx: 1",
            "x: 1\nwhere x < 0",
            "x: 1\nminimize x\nmaximize x",
            "x: 1\nminimize x\nwhere x > 0",
            "x: 1 # note",
            "x: 1\r",
        ]:
            with self.subTest(source):
                self.rejected(GOOD | {"problem": source}, "^problem: ")

    def test_a_file_that_is_cut_off(self):
        source = json.dumps(GOOD).encode()
        self.whole(load(source))
        for length in range(len(source)):
            with self.assertRaises(Rejected):
                check(load(source[:length]))

    def test_limits_that_only_a_huge_file_would_reach(self):
        near = certificate(f"x in [0, 1]: 0\nwhere x^2 - {10**100 + 1}/{10**100} = 0", [], [["rootless", 1]])
        for limit, value, document, reason in [
            ("MAX_BYTES", 100, GOOD, "limit on size"),
            ("MAX_TERMS", 1, GOOD, "limit on terms"),
            ("MAX_FACTS", 2, EXAMPLES["derive"], "limit on facts"),
            ("MAX_ROWS", 0, GOOD, "solution 0: .*limit on rows"),
            ("MAX_ROWS", 1, EXAMPLES["monotone"], "step 1 .*limit on rows"),
            ("PRECISIONS", [64], near, "limit on precision"),
        ]:
            with mock.patch.object(polycp_check, limit, value), self.assertRaisesRegex(Rejected, reason):
                check(load(json.dumps(document).encode()))
