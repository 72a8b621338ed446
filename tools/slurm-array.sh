#!/bin/sh
# One task of a job array does one shard of a batch. Number the tasks from 0 or 1, with no gaps:
#
#     sbatch --array=1-16 tools/slurm-array.sh build/compile_commands.json --out results --emit facts
#
# The arguments are those of `secateur batch`, and all nodes must see the same files. To run some
# tasks again, name them and say how many there were:
#
#     SHARDS=16 sbatch --array=3,7 tools/slurm-array.sh ...
#
#SBATCH --job-name=secateur
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu

shard="${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array}/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}"
exec "${SECATEUR:-secateur}" batch --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
