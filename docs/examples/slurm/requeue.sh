#!/bin/bash
#SBATCH --cpus-per-task=64 --time=12:00:00 --requeue --open-mode=append
cancelled=no
trap 'cancelled=yes; kill -TERM $!' TERM
fixscale run long --dim 3 --sizes 16,32,64,128 --precision chi=2e-5 --time 11:55:00 &
wait $!
code=$?
if [ "$cancelled" = yes ]; then wait; exit 3; fi  # The signal ends the first wait early.
# Exit code 3 means "stopped before the goal". A job that is being cancelled is no longer RUNNING.
if [ "$code" -eq 3 ] && [ "$(squeue -h -j "$SLURM_JOB_ID" -o %T)" = RUNNING ]; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$code"
