#!/usr/bin/env python3
"""Run the experiment of Wang, Li and Li (2021): seven table algorithms under dom/ddeg and min value.

The paper's random series and dubois are generated; each FOLDER adds a series of real instances.
Table 1 and Table 2 are printed and kept as OUT/tables.md, and Figure 3 is OUT/scatter.svg.
"""
import statistics
from collections import defaultdict
from pathlib import Path

from driving import Row, common_parser, compare, markdown, regatta, seconds, solved

SEARCH = "var=dom/ddeg,val=min,restarts=none,lc=0"
PROPAGATORS = ["ct", "pw-ct", "ct-fde", "strbit-fde", "str2-fde", "strfde", "strfde-ori"]
RANDOM_SERIES = ["rand-10-20-10", "rand-10-60-20", "rand-3-20-20-fcd", "rand-3-20-20", "rand-5-12-12",
                 "rand-8-20-5"]
DUBOIS_SIZES = [*range(20, 31), 50, 100]

Series = dict[str, list[Row]]  # by propagator


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}" if value >= 0.1 else f"{value:.3f}"


def time_cell(rows: list[Row]) -> str:
    finished = [row for row in rows if solved(row) or row["outcome"] == "timeout"]
    timeouts = sum(not solved(row) for row in finished)
    failures = sorted({row["outcome"] for row in rows if row not in finished})
    marks = [f"{timeouts} TO"] * bool(timeouts) + [
        f"{sum(row['outcome'] == outcome for row in rows)} {'MO' if outcome == 'memout' else outcome}"
        for outcome in failures]
    mean = figure(statistics.mean(min(seconds(row), row["timeout"]) for row in finished)) if finished else "-"
    return f"{mean} ({', '.join(marks)})" if marks else mean


def mean_of(rows: list[Row], key: str) -> float | None:
    values = [row[key] for row in rows if row[key] is not None and row["outcome"] != "memout"]
    return statistics.mean(values) if values else None


def nodes_cell(rows: list[Row]) -> str:
    nodes = mean_of(rows, "nodes")
    return "-" if nodes is None else f"{'' if all(map(solved, rows)) else '>'}{nodes:,.0f}"


def memory_cell(rows: list[Row]) -> str:
    size = mean_of(rows, "peak_bytes")
    memouts = sum(row["outcome"] == "memout" for row in rows)
    return ("-" if size is None else figure(size / 1e6)) + (f" ({memouts} MO)" if memouts else "")


def tables(rows: list[Row]) -> str:
    by_name: dict[str, Series] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        by_name[row["family"]][row["solver"].partition(",")[0]].append(row)
    first, second = [], []
    for name, series in sorted(by_name.items()):
        first.append([name, "t", *(time_cell(series[each]) for each in PROPAGATORS)])
        first.append(["", "n", *(nodes_cell(series[each]) for each in PROPAGATORS)])
        second.append([name, str(len(series["ct"])), *(memory_cell(series[each]) for each in PROPAGATORS)])
    first.append(["solved", f"of {len(rows) // len(PROPAGATORS)}",
                  *(str(sum(solved(row) for series in by_name.values() for row in series[each]))
                    for each in PROPAGATORS)])
    return "\n".join([
        "Table 1. Mean seconds (t) and nodes (n). A time-out (TO) counts as the limit; a memory-out (MO) is "
        "left out.\n", markdown(["series", "", *PROPAGATORS], first),
        "Table 2. Mean peak memory of the process in MB.\n",
        markdown(["series", "files", *PROPAGATORS], second)])


def main() -> None:
    parser = common_parser(__doc__, timeout=1800)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    parser.add_argument("--seeds", type=int, default=20, metavar="N", help="of each series (default 20)")
    parser.add_argument("--series", nargs="*", default=RANDOM_SERIES, metavar="NAME",
                        help="the random series (default: the paper's six)")
    parser.add_argument("--dubois", nargs="*", type=int, default=DUBOIS_SIZES, metavar="N",
                        help="the sizes (default: 20 to 30, 50 and 100)")
    options = parser.parse_args()
    instances = options.out / "instances"
    instances.mkdir(parents=True, exist_ok=True)
    for series in options.series:
        regatta(options, "generate", series, "--count", options.seeds, "--out", instances / series)
    for size in options.dubois:
        regatta(options, "generate", f"dubois-{size}", "--out", instances / "dubois")
    configs = [f"--config={propagator},{SEARCH}" for propagator in PROPAGATORS]
    text = tables(compare(options, options.out, *configs, "--", instances, *options.folders))
    regatta(options, "report", options.out, "--against", f"strfde,{SEARCH}", "--plots")
    (options.out / "tables.md").write_text(text)
    print(f"{text}\nFigure 3 is {options.out / 'scatter.svg'}.")


if __name__ == "__main__":
    main()
