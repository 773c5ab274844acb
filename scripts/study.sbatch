#!/usr/bin/env bash
# One shard of a study for each task of a Slurm job array:
#
#   job=$(sbatch --parsable --array=1-8 scripts/study.sbatch shards all --scale paper)
#   sbatch --dependency=afterok:$job --wrap 'joinlab merge shards/* --out out'
#
# The first argument is the folder for the shards, and the rest go to joinlab, which is found on the
# PATH or in $JOINLAB. A requeued task goes on where it stopped. The first submission decides how many
# shards there are, so tasks that failed can be submitted again alone, as with --array=3,5.
#
# A task gets all of its node's memory, and eight hours. sbatch's own --mem and --time change that.
#SBATCH --job-name=joinlab
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=08:00:00
#SBATCH --requeue
#SBATCH --output=joinlab-%A-%a.log
set -euo pipefail

shards=${1:?name a folder for the shards}
shift
mkdir -p "$shards"
last_submitted=${SLURM_ARRAY_TASK_MAX:-$((SLURM_ARRAY_TASK_MIN + SLURM_ARRAY_TASK_COUNT - 1))}

# The id of the first shard's task, and the number of shards. It is hidden, so that shards/* skips it.
plan=$shards/.plan
if [ ! -e "$plan" ]; then
    first=$SLURM_ARRAY_TASK_MIN
    count=$SLURM_ARRAY_TASK_COUNT
    # A folder that was begun without a plan has the number in its manifests.
    known=$(cat "$shards"/*/*/manifest.json 2>/dev/null | tr -d ' \n' |
        sed -n 's/.*"shard":\[[0-9]*,\([0-9]*\)\].*/\1/p' || true)
    if [ -n "$known" ] && [ "$known" != "$count" ]; then
        first=1
        count=$known
    elif [ "$first" -gt 1 ] || [ $((last_submitted - first + 1)) != "$count" ]; then
        echo "error: submit the whole array first, as --array=1-N" >&2
        exit 2
    fi
    # Tasks start together. A link is made whole or not at all, so all of them read the same plan.
    draft=$(mktemp "$plan.XXXXXX")
    echo "$first $count" >"$draft"
    ln "$draft" "$plan" 2>/dev/null || [ -e "$plan" ] || cp "$draft" "$plan"
    rm "$draft"
fi
read -r first count <"$plan"

nth=$((SLURM_ARRAY_TASK_ID - first + 1))
if [ "$nth" -lt 1 ] || [ "$last_submitted" -ge $((first + count)) ]; then
    echo "error: $shards is for tasks $first to $((first + count - 1)); name another folder" >&2
    exit 2
fi
exec "${JOINLAB:-joinlab}" "$@" --shard "$nth/$count" --out "$shards/$nth" --resume
