"""Runs the program under test, named by the variable REGATTA, and makes instances for it."""
import itertools
import json
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, Sequence

ROOT = Path(__file__).resolve().parents[2]
REGATTA = os.environ.get("REGATTA", str(ROOT / "build/regatta"))
SANITIZED = bool(os.environ.get("REGATTA_SANITIZE"))
SQUARE, QUEENS, KNAPSACK = (str(ROOT / f"runs/examples/{name}.xml") for name in ("word-square", "queens", "knapsack"))
HANG_SECONDS = 120


def xcsp3(variables: str, constraints: str, objective: str = "") -> str:
    goal = f"<objectives>{objective}</objectives>\n" if objective else ""
    return (
        f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}">\n<variables>{variables}</variables>\n'
        f"<constraints>\n{constraints}\n</constraints>\n{goal}</instance>\n"
    )


def random_binary(variables: int, values: int, tables: int, forbidden: int, objective: str = "") -> str:
    chance = random.Random(1)
    rows = [f"({a},{b})" for a in range(values) for b in range(values)]
    constraints = (
        f"<extension><list>x[{i}] x[{j}]</list><conflicts>{''.join(chance.sample(rows, forbidden))}</conflicts>"
        "</extension>"
        for i, j in chance.sample(list(itertools.combinations(range(variables), 2)), tables)
    )
    return xcsp3(f'<array id="x" size="[{variables}]">0..{values - 1}</array>', "\n".join(constraints), objective)


def endless() -> str:
    """At the phase transition, and far too large for any lane to finish."""
    return random_binary(200, 10, 2000, 20)


def lines(output: str, kind: str) -> list[str]:
    return re.findall(rf"^{kind} (.*)", output, re.M)


class ProgramTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return str(self.folder / name)

    def regatta(
        self, *arguments: str, status: int = 0, before: Sequence[str] = (), stdin: str = ""
    ) -> "subprocess.CompletedProcess[str]":
        """`before` is a command that runs the program, such as env or taskset."""
        run = subprocess.run(
            [*before, REGATTA, *arguments], input=stdin, capture_output=True, text=True, errors="surrogateescape",
            timeout=HANG_SECONDS
        )
        self.assertEqual(run.returncode, status, run.stderr)
        return run

    def json(self, *arguments: str, status: int = 0, before: Sequence[str] = ()) -> Any:
        output = self.regatta(*arguments, "--json", status=status, before=before).stdout
        return json.loads(output.encode())

    def start(self, *arguments: str) -> "subprocess.Popen[str]":
        process = subprocess.Popen(
            [REGATTA, *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process
