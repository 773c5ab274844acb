#!/usr/bin/env bash
# One shard of a study for each task of a Slurm job array:
#
#   job=$(sbatch --parsable --array=1-8 scripts/study.sbatch shards all --scale paper)
#   sbatch --dependency=afterok:$job --wrap 'joinlab merge shards/* --out out'
#
# The first argument is the folder for the shards, and the rest go to joinlab, which is found on the
# PATH or in $JOINLAB. A requeued task goes on where it stopped.
#SBATCH --job-name=joinlab
#SBATCH --exclusive
#SBATCH --requeue
#SBATCH --output=joinlab-%A-%a.log
set -euo pipefail

shards=${1:?name a folder for the shards}
shift
nth=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
exec "${JOINLAB:-joinlab}" "$@" --shard "$nth/$SLURM_ARRAY_TASK_COUNT" --out "$shards/$nth" --resume
