#!/usr/bin/env bash
# Submits a comparison as a job array, and a report job that follows it.
set -euo pipefail

usage() {
    echo "Usage: $0 SHARDS OUT [sbatch options] -- FILE|DIR... [options of regatta compare]"
    echo "Prints the two job numbers. Logs, results and report.html go to OUT. REGATTA names the program."
    echo "The same command goes on where an unfinished comparison stopped."
}

# Slurm runs a copy of this script for each job, so that no argument passes through a shell again.
case ${1:-} in
--run-shard) exec "$2" compare --out "$3" --shard "$SLURM_ARRAY_TASK_ID/$4" "${@:5}" ;;
--run-report) exec "$2" report "$3" ;;
--help | -h) usage && exit ;;
esac

shards=${1:-} out=${2:-} sbatch_options=()
shift 2 || true
while (($#)) && [[ $1 != -- ]]; do
    sbatch_options+=("$1")
    shift
done
if [[ ! $shards =~ ^[1-9][0-9]*$ ]] || (($# < 2)); then
    usage >&2
    exit 2
fi
shift
if ! program=$(command -v "${REGATTA:-regatta}"); then
    echo "Cannot find ${REGATTA:-regatta}; put it on PATH or set REGATTA." >&2
    exit 1
fi
mkdir -p -- "$out"
logs=${out//%/%%}

array=$(sbatch --parsable --job-name=regatta-compare --nodes=1 --ntasks=1 --output="$logs/shard-%a.log" \
    --open-mode=append "${sbatch_options[@]}" --array="1-$shards" "$0" --run-shard "$program" "$out" "$shards" "$@")
array=${array%%;*}
# afterany: the results of a shard that ran out of time still belong in the report.
report=$(sbatch --parsable --job-name=regatta-report --nodes=1 --ntasks=1 --output="$logs/report.log" \
    "${sbatch_options[@]}" --dependency="afterany:$array" "$0" --run-report "$program" "$out")
echo "$array ${report%%;*}"
