#!/usr/bin/env bash
# The Python example of the manual must get from the files what the command reports.
set -euo pipefail
command=$1 python=$2 source=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$command" run study --dim 2 --sizes 4,8 --measurements 2e6 --seed 1 --chains 2 >/dev/null
"$command" run study --sizes 6 --beta 0.1:0.2:65 --measurements 4e5 --blocks 64 --progress none >/dev/null
"$command" query study --format csv >results.csv
"$python" "$source/docs/examples/read_study.py" study results.csv | tee found
awk 'function near(a, b) { return (a / b - 1) ^ 2 < 1e-12 }
     near($2, $4) && near($3, $5) { ++agreed } END { exit agreed != 67 }' found
