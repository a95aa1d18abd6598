#!/usr/bin/env bash
# usage: fast_math_test.sh CMAKE SOURCE
# A build with -ffast-math gets IEEE arithmetic, and the kernels refuse to compile without it.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
"$1" -S "$2" -B "$folder" -DCMAKE_CXX_FLAGS=-ffast-math -DFIXSCALE_MPI=OFF >/dev/null
cd "$folder/models"
command=$(python3 -c 'import json; print(*(entry["command"] for entry in json.load(open(
  "../compile_commands.json")) if entry["file"].endswith("vector_kernels.cpp")))')
eval "$command -E"
if eval "$command -E -ffast-math" 2>errors; then exit 1; fi
grep -q 'need IEEE arithmetic' errors
