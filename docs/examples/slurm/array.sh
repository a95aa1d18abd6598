#!/bin/bash
#SBATCH --array=0-99 --cpus-per-task=8 --time=12:00:00
exec fixscale run many --dim 3 --sizes 16,32,64,128 --time 11:55:00 --shard "$SLURM_ARRAY_TASK_ID"
