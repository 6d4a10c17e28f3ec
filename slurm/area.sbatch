#!/bin/sh
# One area of a backfill's settling, as a task of the array 0 to AREAS-1.
# Arguments: ETD SETTINGS AREAS
#SBATCH --job-name=etd-area
#SBATCH --output=etd-area-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=24:00:00
#SBATCH --requeue
set -eu
export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"
exec "$1" backfill -c "$2" --area "$SLURM_ARRAY_TASK_ID/$3"
