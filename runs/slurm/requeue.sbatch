#!/usr/bin/env bash
# One hard instance over as many time slots as it needs.
#   sbatch --time=4:00:00 --cpus-per-task=32 requeue.sbatch FILE CHECKPOINT [options of regatta solve]
# REGATTA names the program, and REGATTA_MOST_SLOTS (100) bounds the number of slots.
#SBATCH --job-name=regatta
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR2@90
set -uo pipefail
if (($# < 2)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
    echo "Usage: sbatch [sbatch options] requeue.sbatch FILE CHECKPOINT [options of regatta solve]" >&2
    exit 2
fi
slot=$((${SLURM_RESTART_COUNT:-0} + 1))
echo "c slot $slot of job $SLURM_JOB_ID"

# The shell handles a signal only while it is in `wait`, so the solver runs in the background.
"${REGATTA:-regatta}" solve "$1" --checkpoint "$2" "${@:3}" &
solver=$!
out_of_time=false
trap 'kill -TERM "$solver" && out_of_time=true; interrupted=true' USR2
# On scancel or preemption, stay until the solver has saved.
trap 'kill -TERM "$solver"; interrupted=true' TERM
interrupted=true
while $interrupted; do
    interrupted=false
    wait "$solver"
    status=$?
done

if ((status != 0)) || ! $out_of_time; then
    exit "$status"
fi
if ((slot >= ${REGATTA_MOST_SLOTS:-100})); then
    echo "No answer in $slot slots. Submit the same command to go on from $2." >&2
    exit 1
fi
scontrol requeue "$SLURM_JOB_ID"
