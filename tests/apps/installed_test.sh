#!/usr/bin/env bash
# Installs the build, and uses it as the manual says: command, completion, and the examples.
set -euo pipefail
build=$1 compiler=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cmake --install "$build" --prefix "$work/usr" >/dev/null
PATH=$work/usr/bin:$PATH
grep -q 'sample\\-length' usr/share/man/man1/fixscale.1
source usr/share/bash-completion/completions/fixscale
COMP_WORDS=(fixscale ingest study --per) COMP_CWORD=3
_fixscale
[ "${COMPREPLY[*]}" = --per-site ]

cmake -S usr/share/doc/fixscale/docs/examples -B examples -DCMAKE_PREFIX_PATH="$work/usr" \
  -DCMAKE_CXX_COMPILER="$compiler" -DCMAKE_CXX_FLAGS=-O1 >/dev/null
cmake --build examples >/dev/null

# STUDY QUANTITY EXPECTED LARGEST_ERROR, within 4 errors
expect() {
  fixscale query "$1" --format csv | awk -F, -v name="$2" -v exact="$3" -v most="$4" '
    $8 == name { print; good = ($9 - exact) ^ 2 < 16 * $10 ^ 2 && $10 < most } END { exit !good }'
}

examples/study square | awk '{ print; good = ($1 - 1) ^ 2 < 16 * $2 ^ 2 && $2 < 0.02 } END { exit !good }'

# On a ring, with t = tanh(beta): E/V = -(t + t^15) / (1 + t^16).
examples/own_loop ring
expect ring energy "$(awk 'BEGIN { t = 1 - 2 / (exp(1.6) + 1); print -(t + t^15) / (1 + t^16) }')" 2e-3

# The high-temperature series of the XY model starts with chi = 1 + 3 beta + 7.5 beta^2.
examples/xy run hot --sizes 4 --beta 0.03 --measurements 2e5 --measure-every 30 --seed 1 --chains 2 >/dev/null
expect hot chi 1.09675 5e-3
