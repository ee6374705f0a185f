"""Runs gamstats beside its peers on the same data, each in its own process (Linux).

Prints the median time from a frame in memory to a fit with its covariance, the process's peak
memory through the first fit, and how far each answer is from gamstats', as a share of its range.
The exit status is 1 if an answer disagrees, a contender fails or a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

import numpy as np

from benchmarks.worker import BUDGET_SECONDS
from benchmarks.workload import R, write_data
from benchmarks.workloads import all_workloads

HERE = Path(__file__).parent
# The most by which ten times the rows may multiply the time and the peak memory.
TENFOLD_TIME, TENFOLD_MEMORY = 12, 11


@dataclass(frozen=True)
class Result:
    seconds: float
    peak_mb: float
    answer: np.ndarray


def measure(workload, name, folder, peer_python):
    contender = workload.contenders[name]
    if isinstance(contender, R):
        code = [contender.setup or "invisible()", contender.fit, contender.answer]
        command = ["Rscript", HERE / "worker.R", folder, *code]
    else:
        python = sys.executable if contender.module == "gamstats" else peer_python
        command = [python, "-m", "benchmarks.worker", workload.name, name, folder]
    try:
        subprocess.run(command, cwd=HERE.parent, check=True, capture_output=True, text=True)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"  {name:16} FAILED: {(getattr(error, 'stderr', '') or str(error))[-400:]}")
        return None
    seconds, peak, *answer = np.loadtxt(folder / "result.txt")
    return Result(seconds, peak / 1024, np.array(answer))


def report(workload, name, result, ours):
    """Print one contender's line, and return whether all is well with it."""
    ratio = result.seconds / ours.seconds
    distance = np.abs(result.answer - ours.answer).max() / np.ptp(ours.answer)
    faults = []
    if workload.contenders[name].agrees and not distance <= workload.tolerance:
        faults.append("DISAGREES")
    if ratio < workload.targets.get(name, 0):
        faults.append(f"MISSED {workload.targets[name]:g}x")
    if ratio > workload.ceilings.get(name, np.inf):
        faults.append(f"OVER {workload.ceilings[name]:g}x")
    if result is ours and result.peak_mb > (workload.peak_mb or np.inf):
        faults.append(f"MISSED {workload.peak_mb:g} MB")
    if result is ours and result.seconds > (workload.most_seconds or np.inf):
        faults.append(f"MISSED {workload.most_seconds:g} s")
    cells = (
        f"{result.seconds * 1000:11.2f} ms {result.peak_mb:6.0f} MB {ratio:7.2f}x {distance:8.1e}"
    )
    print(f"  {name:16}{cells}", *faults, flush=True)
    return not faults


def measure_in_turns(entries, options):
    """The result of each (workload, contender's name), or None where it failed.

    A shared machine's speed drifts, so the contenders take turns, and each gets the median of its
    rounds. A peer whose one fit outlasts a whole turn is timed once.
    """
    rounds = [[] for _ in entries]
    with tempfile.TemporaryDirectory() as scratch:
        for workload in {workload.name: workload for workload, _ in entries}.values():
            (folder := Path(scratch, workload.name)).mkdir()
            write_data(workload.data(np.random.default_rng(options.seed)), folder)
        for _ in range(options.rounds):
            for (workload, name), done in zip(entries, rounds, strict=True):
                if all(done) and (
                    "gamstats" in name or not done or done[0].seconds < BUDGET_SECONDS
                ):
                    folder = Path(scratch, workload.name)
                    done.append(measure(workload, name, folder, options.peer_python))
    return [
        sorted(done, key=attrgetter("seconds"))[len(done) // 2] if all(done) else None
        for done in rounds
    ]


def report_growth(ours, base, name):
    """Print the growth from a tenth of the rows, and return whether it is modest."""
    time, memory = ours.seconds / base.seconds, ours.peak_mb / base.peak_mb
    well = time <= TENFOLD_TIME and memory <= TENFOLD_MEMORY
    verdict = "" if well else f" OVER {TENFOLD_TIME}x or {TENFOLD_MEMORY}x"
    print(f"  {time:.1f}x the time and {memory:.1f}x the memory of {name}{verdict}", flush=True)
    return well


def run(workload, options):
    print(workload.title, flush=True)
    names = [name for name in workload.contenders if "gamstats" in name or not options.alone]
    entries = [(workload, name) for name in names]
    if workload.tenfold_of:
        entries.append((all_workloads()[workload.tenfold_of], "gamstats"))
    results = measure_in_turns(entries, options)
    if (ours := results[0]) is None:
        return False
    pairs = zip(names, results, strict=False)
    outcomes = [report(workload, name, result, ours) for name, result in pairs if result]
    if workload.tenfold_of and results[-1]:
        outcomes.append(report_growth(ours, results[-1], workload.tenfold_of))
    return all(results) and all(outcomes)


def main():
    workloads = all_workloads()
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(workloads)}")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    parser.add_argument("--peer-python", default=sys.executable, help="where the peers are")
    parser.add_argument("--rounds", type=int, default=3, help="the turns that each contender takes")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.names) - set(workloads):
        parser.error(f"no such workload: {', '.join(sorted(unknown))}")
    names = options.names or [name for name, each in workloads.items() if not each.tenfold_of]
    print(f"  {'':16}{'time':>14} {'peak':>9} {'/ ours':>8} {'distance':>8}")
    outcomes = [run(workloads[name], options) for name in names]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
