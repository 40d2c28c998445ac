#!/usr/bin/env bash
#SBATCH --job-name=bml-study
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --time=02:00:00
# One shard of a study for each task of the array. From a built checkout:
#   sbatch configs/slurm/study.sbatch configs/studies/paper.json
#   build/bml merge results/paper/shard-* --out results/paper
# If tasks run out of time, submit the whole array again: each resumes, and the finished ones end at once.
set -euo pipefail
exec "${BML:-build/bml}" study "$@" --shard slurm --threads "${SLURM_CPUS_PER_TASK:-1}"
