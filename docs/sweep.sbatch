#!/bin/bash
# One shard of a sweep for each task of a Slurm job array:
#
#   sbatch --array=1-8 sweep.sbatch case.toml --vary voltage.value=10kV:14kV:64 --out volts
#
# The arguments are those of `streamer sweep`. Submit the same line again to do what is missing.
#
#SBATCH --job-name=streamer-sweep
#SBATCH --array=1-4
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --output=sweep-%A_%a.log
# A minute before the time limit, the runs save their checkpoints and stop.
#SBATCH --signal=B:TERM@60
set -euo pipefail

# Counted from the array's first index, so that --array=0-7 works too.
shard=$((${SLURM_ARRAY_TASK_ID:?submit this script with sbatch} - SLURM_ARRAY_TASK_MIN + 1))
shards=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
if ((shards != SLURM_ARRAY_TASK_COUNT)); then
    echo "error: --array must be a range without gaps, such as 1-8" >&2
    exit 2
fi

# With exec, Slurm's signals reach streamer and not this shell.
exec "${STREAMER:-streamer}" sweep "$@" --shard "$shard/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}"
