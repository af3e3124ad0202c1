#!/usr/bin/env bash
#SBATCH --job-name=siteamp
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=500M
#SBATCH --time=00:30:00
#
# One realization for each array task. With 50 folders in OUTDATA:
#
#     sbatch --array=0-49 slurm_array.sh STATIONS OUTDATA OUT --vs30-ref 500
#
# Submit it again after a time-out, and it goes on where it stopped.
set -euo pipefail

stations=$1 runs=("$2"/*/) out=$3
shift 3
run=${runs[SLURM_ARRAY_TASK_ID]:?there are fewer runs than array tasks}

bbp-siteamp apply "$stations" "$run" -o "$out/$(basename "$run")" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" --plots none --resume "$@"
