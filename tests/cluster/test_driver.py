"""The Dask driver against one run of the command."""

import io
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import unittest
from contextlib import redirect_stderr
from itertools import combinations_with_replacement
from pathlib import Path
from unittest.mock import patch

import polycp_dask as driver
from distributed import Client, LocalCluster


def dense(size):
    draw, names = random.Random(3), [f"x{i + 1}" for i in range(size)]
    monomials = [
        "*".join(pair) for pair in combinations_with_replacement([*names, "1"], 2)
    ]
    rows = (
        " + ".join(f"({draw.randint(-99, 99)})*{m}" for m in monomials) for _ in names
    )
    return "".join(f"{name}: {row}\n" for name, row in zip(names, rows, strict=True))


def failing(folder, failure):
    """A polycp that runs the shell command `failure` whenever it is to work on the first part it saw."""
    script = folder / "failing"
    script.write_text(f"""#!/bin/sh
if [ "$1" = work ]; then
    ln "$2" '{folder}/first' 2>/dev/null
    if cmp -s "$2" '{folder}/first'; then {failure}; exit 1; fi
fi
exec polycp "$@"
""")
    script.chmod(0o755)
    return script


class Driver(unittest.TestCase):
    def problem(self, size):
        file = Path(self.enterContext(tempfile.TemporaryDirectory()), "problem.pcp")
        file.write_text(dense(size))
        return file

    def test_a_killed_worker_loses_nothing(self):
        file, reports = self.problem(11), []
        cluster = LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with cluster, Client(cluster) as client:
            victim = next(iter(client.run(os.getpid).values()))

            def report(finished, running, share):
                reports.append((finished, running))
                if len(reports) == 2:
                    os.kill(victim, signal.SIGKILL)

            parts = [
                driver.Part(data, 0.02) for data in driver.split("polycp", file, 3)
            ]
            finished = driver.finish(client, "polycp", parts, report)
            self.assertNotIn(victim, client.run(os.getpid).values())
        self.assertGreater(reports[1][1], 0, "the worker was killed with work open")
        self.assertGreater(len(finished), 3, "a part was split again")
        merged = driver.merge("polycp", finished, ["--json"])
        self.assertEqual(merged.returncode, 0)
        self.assertEqual(
            merged.stdout, driver.run("polycp", "solve", file, "--json").stdout
        )
        self.assertEqual(driver.merge("polycp", finished[1:], []).returncode, 4)

    def test_one_command_runs_locally_or_on_a_scheduler(self):
        file = self.problem(5)
        expected = driver.run("polycp", "solve", file, "--least-norm").stdout
        with LocalCluster(
            n_workers=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            for where in (
                ["--workers", "2"],
                ["--scheduler", cluster.scheduler_address],
            ):
                command = [
                    sys.executable,
                    "-B",
                    driver.__file__,
                    file,
                    "--least-norm",
                    *where,
                ]
                result = subprocess.run(
                    command, capture_output=True, text=True, timeout=600, check=False
                )
                self.assertEqual(
                    (result.returncode, result.stdout), (0, expected), result.stderr
                )

    def test_senseless_numbers_are_refused(self):
        slices = [f"--slice={text}" for text in ("0", "-1", "nan", "inf", "1e20")]
        for flag in [*slices, "--workers=0", "--workers=-2"]:
            with (
                self.subTest(flag),
                patch("sys.argv", ["driver", "problem.pcp", flag]),
                redirect_stderr(io.StringIO()) as message,
            ):
                with self.assertRaises(SystemExit) as ending:
                    driver.arguments()
                self.assertEqual(ending.exception.code, 2)
                self.assertIn(flag.split("=")[0] + " must be", message.getvalue())

    def test_a_part_that_keeps_killing_its_workers_is_left_unfinished(self):
        file = self.problem(9)
        folder = file.parent
        command = [sys.executable, "-B", driver.__file__, file, "--workers", "1"]
        killer = failing(folder, "kill -9 $PPID")
        # The first death then fails the parts that wait at that worker too.
        strict = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
        result = subprocess.run(
            [*command, "--polycp", killer, "--keep", folder, "--json"],
            env=os.environ | strict,
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )
        self.assertEqual(result.returncode, 4, result.stderr)
        self.assertEqual(json.loads(result.stdout)["completeness"], "partial")
        self.assertRegex(result.stderr, r"\n1 of \d+ parts unfinished: its workers die")
        self.assertGreater(
            result.stderr.count("marked as failed"), 2, "others were blamed"
        )

        [left] = folder.glob("parts-*/unfinished-*.json")
        self.assertEqual(left.read_bytes(), (folder / "first").read_bytes())
        driver.run("polycp", "work", left)
        merged = driver.run("polycp", "merge", *left.parent.iterdir())
        self.assertEqual(merged.stdout, driver.run("polycp", "solve", file).stdout)

    def test_a_killed_command_or_an_interruption_loses_no_part(self):
        file = self.problem(9)
        expected = driver.run("polycp", "solve", file).stdout
        parts = [driver.Part(data, 600) for data in driver.split("polycp", file, 3)]

        def interrupt(finished, running, share):
            if finished:
                raise KeyboardInterrupt

        # The system kills the command, not its worker, when that takes too much memory.
        killed = str(failing(file.parent, "kill -9 $$"))
        cases = [
            (killed, lambda *_: None, [f"{killed} ended with code -9"]),
            ("polycp", interrupt, ["interrupted"] * 2),
        ]
        cluster = LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with cluster, Client(cluster) as client:
            for polycp, report, wanted in cases:
                causes = {}
                states = driver.finish(
                    client, polycp, parts, report, causes.__setitem__
                )
                self.assertEqual(list(causes.values()), wanted)
                self.assertEqual(driver.merge("polycp", states, []).returncode, 4)
                for data in causes:
                    [part] = driver.advance("polycp", driver.Part(data, 600), 1)
                    states.append(part.data)
                self.assertEqual(driver.merge("polycp", states, []).stdout, expected)


if __name__ == "__main__":
    unittest.main()
