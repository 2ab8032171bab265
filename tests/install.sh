#!/usr/bin/env bash
# Usage: install.sh wheel|git
# Installs into a clean environment and runs a census on Ray outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1

"${PYTHON:-python3}" -m venv venv
case "${1:-}" in
  wheel)
    venv/bin/pip wheel --no-deps --wheel-dir dist "$project"
    venv/bin/pip install --no-compile dist/*.whl
    ;;
  git) venv/bin/pip install --no-compile "git+file://$project" ;;
  *) echo "usage: $0 wheel|git" >&2; exit 2 ;;
esac
venv/bin/foldcensus reproduce census --n 4-12 --engine ray
venv/bin/foldcensus sql "SELECT count(*) FROM sequences" --format csv | grep -x 16352
venv/bin/foldcensus sql --bundled "SELECT max(n) FROM designing_sequences" --format csv | grep -x 21
venv/bin/foldcensus report --output report.html
venv/bin/foldcensus show '(hp)2 ph' FRBBL --output fold.png
