#!/usr/bin/env bash
# Runs every static check, and fails at the end if any did.
set -uo pipefail
cd "$(dirname "$0")/.."

# Loading the settings writes to the data folder, so the checks get one of their own.
KABINET_DATA=$(mktemp -d)
trap 'rm -rf "$KABINET_DATA"' EXIT
export KABINET_DATA DATABASE_URL= REDIS_URL= PATH="$PWD/.venv/bin:$PATH"

status=0
check() {
    echo "$*"
    "$@" || status=1
}

check ruff check .
check ruff format --check .
check mypy
check lint-imports
check python manage.py makemigrations --check --dry-run
exit $status
