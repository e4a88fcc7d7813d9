#!/usr/bin/env bash
# Installs missing Debian packages, builds Regatta, and solves a file or else a bundled example.
set -euo pipefail
# shellcheck source=runs/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

if [[ ${1:-} == --help || ${1:-} == -h ]]; then
    echo "Usage: $0 [FILE [options of regatta solve]]"
    echo "Installs missing Debian packages, builds $build/regatta, and solves FILE or a bundled example."
    exit 0
fi
build_release regatta
if (($# == 0)); then
    set -- "$root/runs/examples/word-square.xml"
    echo "Solving the example $1" >&2
fi
exec "$build/regatta" solve "$@"
