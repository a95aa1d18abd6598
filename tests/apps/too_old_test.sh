#!/usr/bin/env bash
# CMake must name a library that is too old, with both versions.
set -euo pipefail
cmake=$1 source=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
touch "$work/hwy-config.cmake"
echo 'set(PACKAGE_VERSION 1.0.2)' >"$work/hwy-config-version.cmake"
if "$cmake" -S "$source" -B "$work/build" -Dhwy_DIR="$work" -DFIXSCALE_MPI=OFF >"$work/log" 2>&1; then
  exit 1
fi
grep 'hwy (libhwy-dev): 1.0.2 is too old, 1.0.3 or later' "$work/log"
