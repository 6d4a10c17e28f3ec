#!/bin/sh
# The last pass of a sharded backfill: it joins the areas into daily files, in date order, and publishes them.
# Arguments: ETD SETTINGS [--from DATE] [--to DATE]
#SBATCH --job-name=etd-settle
#SBATCH --output=etd-settle-%j.log
#SBATCH --open-mode=append
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=24:00:00
#SBATCH --requeue
set -eu
etd=$1 settings=$2
shift 2
export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"
exec "$etd" backfill -c "$settings" "$@"
