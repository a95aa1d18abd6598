#!/bin/bash
#SBATCH --nodes=4 --ntasks-per-node=1 --cpus-per-task=64 --time=12:00:00
trap : TERM  # Slurm signals the ranks itself. The shell must outlive them.
srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  fixscale run big --dim 3 --sizes 16,32,64,128 --time 11:55:00
