"""What solvers print, and which of their answers are wrong."""
import bz2
import csv
import gzip
import json
import lzma
import re
from dataclasses import dataclass
from pathlib import Path

STATUSES = {"SATISFIABLE": "SAT", "UNSATISFIABLE": "UNSAT", "OPTIMUM FOUND": "OPTIMUM",
            "UNKNOWN": "UNKNOWN", "UNSUPPORTED": "UNSUPPORTED"}
# cosoco counts its decisions; ACE reports only those that it took back, which is nearly all of a large tree.
NODE_LINES = (r"^c decisions\s*:\s*(\d+)", r"^d WRONG DECISIONS\s+([\d,]+)")


@dataclass(frozen=True)
class Printed:
    answer: str
    objective: int | None = None
    solutions: str | None = None
    nodes: int | None = None
    instantiation: str | None = None


@dataclass
class Result:
    instance: str
    solver: str
    command: list[str]
    limit: float
    answer: str
    objective: int | None
    solutions: str | None
    nodes: int | None
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    repeats: int
    stopped: bool
    check: str  # valid, invalid or none
    wrong: bool = False

    @property
    def solved(self) -> bool:
        proved = self.answer in ("UNSAT", "OPTIMUM") or self.answer == "SAT" and self.objective is None
        return proved and not self.stopped and not self.wrong and self.check != "invalid"

    @property
    def charged_seconds(self) -> float:
        return self.seconds if self.solved else self.limit

    @property
    def rate(self) -> float | None:
        return self.nodes / self.seconds if self.nodes else None

    @property
    def has_solution(self) -> bool:
        return self.answer in ("SAT", "OPTIMUM") and self.check != "invalid"


def read_regatta(output: str, counting: bool) -> Printed:
    try:
        printed = json.loads(output)
    except ValueError:
        return Printed("ERROR")
    instantiation = None
    if solution := printed.get("solution"):
        values = " ".join("*" if value is None else str(value) for value in solution.values())
        instantiation = (f'<instantiation type="solution"> <list> {" ".join(solution)} </list> '
                         f"<values> {values} </values> </instantiation>")
    counted = counting and printed.get("complete")
    return Printed(STATUSES.get(printed.get("status"), "ERROR"), printed.get("objective"),
                   str(printed["solutions"]) if counted else None,
                   sum(lane["nodes"] for lane in printed.get("lanes", [])), instantiation)


def read_competition(output: str) -> Printed:
    output = re.sub(r"\x1b\[[0-9;]*m", "", output)

    def last(pattern: str) -> str | None:
        found = re.findall(pattern, output, re.M)
        return str(found[-1]) if found else None

    cost = last(r"^o +(-?\d[\d,]*)")
    nodes = next((count for pattern in NODE_LINES if (count := last(pattern))), None)
    values = " ".join(re.findall(r"^v (.*)", output, re.M))
    start = values.rfind("<instantiation")
    return Printed(STATUSES.get(last(r"^s +(.*?)\s*$") or "", "ERROR"),
                   int(cost.replace(",", "")) if cost else None, last(r"^d SOLUTIONS (\d+)"),
                   int(nodes.replace(",", "")) if nodes else None, values[start:] if start >= 0 else None)


def known_answers(table: Path) -> dict[Path, str]:
    with table.open() as lines:
        return {(table.parent / row["file"]).resolve(): row["answer"]
                for row in csv.DictReader(lines, delimiter="\t")}


def maximises(instance: Path) -> bool:
    text = instance.read_bytes()
    if text.startswith((b"\xfd7zXZ", b"\x5d\x00")):
        text = lzma.decompress(text)
    elif text.startswith(b"\x1f\x8b"):
        text = gzip.decompress(text)
    elif text.startswith(b"BZh"):
        text = bz2.decompress(text)
    return b"<maximize" in text


def beats(instance: Path, cost: int | None, optimum: int | None) -> bool:
    if cost is None or optimum is None or cost == optimum:
        return False
    return (cost > optimum) == maximises(instance)


def fits(result: Result, known: str) -> bool:
    """Whether a result can be true of an instance whose line in answers.tsv says `known`."""
    kind, _, value = known.partition("=")
    satisfiable = kind in ("SAT", "optimum") or kind == "solutions" and value != "0"
    if result.answer == "UNSAT":
        return not satisfiable
    if not result.has_solution:
        return True
    if kind == "optimum" and result.answer == "OPTIMUM":
        return result.objective == int(value)
    if kind == "optimum":
        return not beats(Path(result.instance), result.objective, int(value))
    return satisfiable and (kind != "solutions" or result.solutions in (None, value))


def refutes(witness: Result, claim: Result) -> bool:
    """Whether the solution of `witness`, if valid, shows `claim` to be false."""
    return witness.has_solution and (claim.answer == "UNSAT" or claim.answer == "OPTIMUM" and beats(
        Path(claim.instance), witness.objective, claim.objective))


def describe(result: Result) -> str:
    cost = "" if result.objective is None else f" {result.objective}"
    count = "" if result.solutions is None else f" ({result.solutions} solutions)"
    return f"{result.solver} says {result.answer}{cost}{count}"


def judge(results: list[Result], known: str | None) -> list[str]:
    """Marks the results on one instance that are proved wrong, and returns every conflict."""
    conflicts = []
    for claim in results:
        if known and not any(fits(claim, choice) for choice in known.split("|")):
            claim.wrong = True
            conflicts.append(f"{describe(claim)}, but the known answer is {known}")
        for other in results:
            counts_differ = claim.solutions and other.solutions and claim.solutions < other.solutions
            if refutes(other, claim) or counts_differ:
                claim.wrong |= other.check == "valid" and not counts_differ
                conflicts.append(f"{describe(claim)}, but {describe(other)}")
    return conflicts
