"""Solves one problem on a Dask cluster.

    python polycp_dask.py problem.pcp --workers 4
    python polycp_dask.py problem.pcp --scheduler tcp://HOST:8786

Parts travel as bytes, so the workers share no disk. Each needs the `polycp` command.
If a part keeps failing, the answer is partial, and all parts are saved for `polycp work`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import dask.config
from distributed import Client, KilledWorker, LocalCluster, as_completed

ANSWERED, UNFINISHED = 0, 4
# With fewer parts, the last one keeps the other workers waiting for longer.
PARTS_PER_THREAD = 16
MOST_PARTS = 10_000
# The longest `--timeout` that the command takes, and about the time it needs to start.
LONGEST_SLICE, START_UP = 1e19, 0.01
# The work is done in other processes, so watching Python only takes their time.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "5s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


@dataclass(frozen=True)
class Part:
    data: bytes
    seconds: float
    finished: bool = False
    share_done: float = 0.0
    runs_alone: bool = False


def run(polycp: str, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    result = subprocess.run(
        [polycp, *arguments], capture_output=True, text=True, check=False
    )
    if result.returncode not in (ANSWERED, UNFINISHED):
        ending = f"{polycp} ended with code {result.returncode}"
        raise RuntimeError(result.stderr.strip() or ending)
    return result


def split(polycp: str, file: Path, count: int, goal: Sequence[str] = ()) -> list[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        run(
            polycp,
            "split",
            file,
            "--parts",
            str(count),
            "--out",
            folder,
            "--threads",
            "1",
            *goal,
        )
        return [path.read_bytes() for path in sorted(Path(folder).glob("*.json"))]


def advance(polycp: str, part: Part, pieces: int) -> list[Part]:
    """Gives a part its slice of time, and splits what is left of it into `pieces`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.json")
        path.write_bytes(part.data)
        result = run(
            polycp,
            "work",
            path,
            "--json",
            "--threads",
            "1",
            "--timeout",
            str(part.seconds),
        )
        share = float(json.loads(result.stdout).get("share_done", part.share_done))
        data = path.read_bytes()
        if result.returncode == ANSWERED:
            return [Part(data, part.seconds, True, share)]
        # The algebra of one face cannot be paused, so a part that stood still gets more time.
        if data == part.data:
            return [Part(data, max(2 * part.seconds, START_UP), False, share)]
        first, *rest = split(polycp, path, pieces) if pieces > 1 else [data]
        return [
            Part(first, part.seconds, False, share),
            *(Part(other, part.seconds) for other in rest),
        ]


def finish(
    client: Client,
    polycp: str,
    parts: list[Part],
    report: Callable[[int, int, float], None],
    give_up: Callable[[bytes, str], None] = lambda part, cause: None,
) -> list[bytes]:
    """Works until every part is finished or given up, and returns the last state of each.

    Dask runs a part again if its worker dies, a few times. It blames every part that was
    sent to that worker, so one that fails is given up only if it also fails alone.
    """
    done: list[Part] = []
    failed: list[Part] = []
    suspects: list[Part] = []
    running: dict[str, Part] = {}
    futures = as_completed()
    # A part leaves one list only after it or its pieces have joined another, so Ctrl-C loses none.
    try:
        while parts or running or suspects:
            done += (part for part in parts if part.finished)
            waiting = [part for part in parts if not part.finished]
            if suspects and not waiting and not running:
                parts = waiting = suspects[:1]
                del suspects[0]
            threads = sum(client.nthreads().values())
            pieces = 4 if len(running) + len(waiting) < 2 * threads else 1
            for part in waiting:
                future = client.submit(
                    advance, polycp, part, pieces, pure=False, retries=2
                )
                running[str(future.key)] = part
                futures.add(future)
            parts = []
            unfinished = [*running.values(), *suspects, *failed]
            share = sum(part.share_done for part in [*done, *unfinished])
            report(len(done), len(unfinished), share)
            if not running:
                continue
            future = next(futures)
            part = running[str(future.key)]
            try:
                parts = future.result()
            except (KilledWorker, RuntimeError, OSError) as error:
                if part.runs_alone:
                    failed.append(part)
                    is_killer = isinstance(error, KilledWorker)
                    give_up(part.data, "its workers die" if is_killer else str(error))
                else:
                    suspects.append(replace(part, runs_alone=True))
            del running[str(future.key)]
    except KeyboardInterrupt:
        parts = [*parts, *running.values(), *suspects]
        for part in parts:
            if not part.finished:
                give_up(part.data, "interrupted")
    return [part.data for part in [*done, *parts, *failed]]


def keep(parts: list[bytes], causes: dict[bytes, str], place: Path) -> None:
    """Saves all parts in a new folder, and says why some are unfinished."""
    for cause, count in Counter(causes.values()).items():
        print(f"{count} of {len(parts)} parts unfinished: {cause}", file=sys.stderr)
    try:
        place.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix="parts-", dir=place))
        for number, data in enumerate(parts, 1):
            state = "unfinished" if data in causes else "finished"
            (folder / f"{state}-{number}.json").write_bytes(data)
    except OSError as error:
        print(f"The parts could not be saved: {error}", file=sys.stderr)
    else:
        advice = "Run `polycp work` on each unfinished one, and `polycp merge` on all."
        print(f"The parts are in {folder}. {advice}", file=sys.stderr)


def merge(
    polycp: str, parts: list[bytes], options: Sequence[str]
) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, str(number)) for number in range(len(parts))]
        for path, data in zip(paths, parts, strict=True):
            path.write_bytes(data)
        return run(polycp, "merge", *paths, *options)


def show(finished: int, running: int, share: float) -> None:
    print(
        f"\r{finished} parts finished, {running} open, about {share:.0%} searched ",
        end="",
        file=sys.stderr,
    )


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "file", type=Path, help="a problem, a game or an unfinished checkpoint"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", help="the address of a running scheduler")
    where.add_argument(
        "--workers",
        type=int,
        help="processes of a local cluster (default: one for each core)",
    )
    goal = parser.add_mutually_exclusive_group()
    for flag in ("--least-norm", "--sparse"):
        goal.add_argument(flag, dest="goal", action="append_const", const=flag)
    parser.add_argument(
        "--slice",
        type=float,
        default=10,
        help="seconds for a part at a time (default: 10)",
    )
    parser.add_argument(
        "--polycp", default="polycp", help="the command, here and on the workers"
    )
    parser.add_argument(
        "--keep",
        type=Path,
        default=Path(),
        help="where a folder of parts is made if some are unfinished (default: here)",
    )
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    # Written so that it refuses NaN too.
    if not 0 < options.slice <= LONGEST_SLICE:
        parser.error(f"--slice must be above 0 and at most {LONGEST_SLICE:g} seconds")
    if options.workers is not None and options.workers < 1:
        parser.error("--workers must be at least 1")
    return options


def main() -> int:
    options = arguments()
    causes: dict[bytes, str] = {}
    dask.config.set(QUIET)
    cluster = options.scheduler or LocalCluster(
        n_workers=options.workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
    )
    try:
        with Client(cluster) as client:
            client.wait_for_workers(1)
            count = min(PARTS_PER_THREAD * sum(client.nthreads().values()), MOST_PARTS)
            parts = [
                Part(data, options.slice)
                for data in split(
                    options.polycp, options.file, count, options.goal or ()
                )
            ]
            states = finish(client, options.polycp, parts, show, causes.__setitem__)
            print(file=sys.stderr)
            if causes:
                keep(states, causes, options.keep)
        result = merge(options.polycp, states, ["--json"] * options.json)
    except (RuntimeError, FileNotFoundError) as error:
        print(error, file=sys.stderr)
        return 2
    finally:
        if isinstance(cluster, LocalCluster):
            cluster.close()
    print(result.stdout, end="")
    return result.returncode


if __name__ == "__main__":
    sys.exit(main())
