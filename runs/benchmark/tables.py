"""The benchmark's Markdown tables."""
import statistics
from collections.abc import Sequence
from pathlib import Path

from answers import Result

Results = dict[str, dict[str, Result]]  # by instance, then by solver
BEST_PEER = "best peer"


def markdown(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [head, ["---", *["---:"] * (len(head) - 1)], *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def figure(value: float) -> str:
    """Three significant digits, never with an exponent."""
    decimals = next((places for places, least in enumerate((100, 10, 1, 0.1, 0.01)) if value >= least), 4)
    return f"{value:,.{decimals}f}"


def time_cell(result: Result) -> str:
    if result.solved:
        return figure(result.seconds)
    if result.wrong or result.check == "invalid":
        return "wrong" if result.wrong else "invalid"
    cost = "" if result.objective is None else f" (cost {result.objective})"
    return (f">{result.limit:g}" if result.stopped else result.answer.lower()) + cost


def instance_table(results: Results, solvers: list[str]) -> str:
    head = ["instance", *(f"{name} {unit}" for unit in ("s", "nodes/s", "MB") for name in solvers)]
    rows = []
    for instance, by_solver in results.items():
        runs = [by_solver[name] for name in solvers]
        rows.append([Path(instance).name, *map(time_cell, runs),
                     *(f"{run.rate:,.0f}" if run.rate else "-" for run in runs),
                     *(figure(run.peak_bytes / 1e6) for run in runs)])
    return markdown(head, rows)


def solved_table(results: Results, solvers: list[str]) -> str:
    rows = []
    for name in solvers:
        runs = [by_solver[name] for by_solver in results.values()]
        rows.append([name, f"{sum(run.solved for run in runs)} of {len(runs)}",
                     str(sum(run.check == "valid" for run in runs)),
                     str(sum(run.check == "none" and run.has_solution for run in runs)),
                     str(sum(run.check == "invalid" or run.wrong for run in runs)),
                     str(sum(run.answer in ("ERROR", "UNSUPPORTED") and not run.stopped for run in runs))])
    return markdown(["solver", "solved", "solutions checked", "unchecked", "invalid or wrong",
                     "failed or unsupported"], rows)


def pairs(results: Results, ours: str, peers: list[str]) -> list[tuple[Result, Result]]:
    """Our result on each instance, with that of the fastest of `peers`."""
    return [(runs[ours], min((runs[peer] for peer in peers), key=lambda run: run.charged_seconds))
            for runs in results.values()]


def speedups(matched: list[tuple[Result, Result]], floor: float) -> list[float]:
    return [peer.charged_seconds / our.charged_seconds for our, peer in matched
            if peer.charged_seconds > floor and (our.solved or peer.solved)]


def mean_ratio(ratios: list[float]) -> str:
    return f"{figure(statistics.geometric_mean(ratios))} ({len(ratios)})" if ratios else "-"


def ratio_table(results: Results, ours: list[str], peers: list[str], floor: float) -> str:
    # Without peers, the first of our own command lines is the yardstick.
    rivals = {name: [name] for name in peers or ours[:1]} | ({BEST_PEER: peers} if len(peers) > 1 else {})
    rows, losses = [], []
    for name in ours if peers else ours[1:]:
        for label, group in rivals.items():
            matched = pairs(results, name, group)
            times = speedups(matched, floor)
            rates = [our.rate / peer.rate for our, peer in matched if our.rate and peer.rate]
            memory = [peer.peak_bytes / our.peak_bytes for our, peer in matched]
            slower = [Path(our.instance).name for our, peer in matched
                      if our.charged_seconds > peer.charged_seconds]
            rows.append([f"{name} against {label}", mean_ratio(times), figure(min(times)) if times else "-",
                         mean_ratio(rates), mean_ratio(memory), str(len(slower))])
            if slower:
                losses.append(f"- {name} is slower than {label} on {', '.join(slower)}\n")
    if not rows:
        return ""
    note = ("Geometric means, with the number of files in brackets. A run that is unsolved, invalid or "
            "failed counts as the time limit, and the speed-up leaves out files that neither side solves"
            + (f" or where the rival takes at most {floor:g} s" if floor else "") + ".\n")
    head = ["pair", "times faster", "least", "times the nodes/s", "times less memory", "files slower"]
    return "\n".join([markdown(head, rows), note, "".join(losses)])
