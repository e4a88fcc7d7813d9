#!/usr/bin/env python3
"""Test whether the portfolio that `regatta report` recommends holds on instances that it has not seen.

Every other file of each FOLDER is compared and gives a portfolio for one core. The remaining files are
then solved with that portfolio and with every config. The exit status is 1 when the portfolio's PAR2
is over --most times that of the config that turns out best on them.
"""
import argparse
import shlex
import statistics
import sys
from pathlib import Path

from driving import Row, common_parser, compare, markdown, regatta, seconds, solved


def par2(rows: list[Row], solver: str) -> float:
    return statistics.mean(seconds(row) if solved(row) else 2 * float(row["timeout"])
                           for row in rows if row["solver"] == solver)


def hold_out(options: argparse.Namespace, folder: Path) -> tuple[float, list[str]]:
    files = sorted(path for path in folder.iterdir() if path.is_file())
    if len(files) < 2:
        sys.exit(f"{folder}: needs two instances or more")
    name = folder.resolve().name
    seen, unseen = options.out / name / "seen", options.out / name / "unseen"
    compare(options, seen, "--drop-beaten", "--", *files[::2])
    regatta(options, "report", seen, "--cores", 1)
    portfolio = seen / "portfolio.txt"
    if not portfolio.exists():
        sys.exit(f"{folder}: no config solved anything; raise --timeout")
    command = shlex.join([options.regatta, "solve", "{}", "--threads=1", f"--portfolio={portfolio}"])
    rows = compare(options, unseen, "--drop-beaten", f"--solver=recommended={command}", "--", *files[1::2])
    best = min(sorted({row["solver"] for row in rows if row["kind"] == "config"}), key=lambda each: par2(rows, each))
    ratio = par2(rows, "recommended") / par2(rows, best)
    return ratio, [name, f"{len(files[::2])} + {len(files[1::2])}", f"`{portfolio.read_text().splitlines()[-1]}`",
                   f"{par2(rows, 'recommended'):.3g}", f"`{best}`", f"{par2(rows, best):.3g}", f"{ratio:.2f}"]


def main() -> int:
    parser = common_parser(__doc__, timeout=60)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--most", type=float, default=1.3, help="default: %(default)s")
    options = parser.parse_args()
    ratios, rows = zip(*(hold_out(options, folder) for folder in options.folders))
    print(markdown(["family", "files", "recommended", "PAR2 s", "best in hindsight", "PAR2 s", "ratio"],
                   list(rows)), end="")
    return int(max(ratios) > options.most)


if __name__ == "__main__":
    sys.exit(main())
