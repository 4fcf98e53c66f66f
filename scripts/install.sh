#!/usr/bin/env bash
# Usage: scripts/install.sh REQUIREMENTS…
# Makes .venv, installs those of the files that have changed since the last time, and sees to Pango.
# PYTHON names the interpreter for a new .venv.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/system.sh

is_recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

find_python() {
    local candidate
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11 python3.14 python}; do
        is_recent "$candidate" && echo "$candidate" && return
    done
    return 1
}

make_venv() {
    local python version
    if ! python=$(find_python); then
        if [ -n "${PYTHON:-}" ]; then
            echo "PYTHON=$PYTHON is not Python 3.11 or later." >&2
            exit 1
        fi
        install_system "Python 3.11 or later" "python3.11 python3.11-venv" python3.12 python@3.12
        python=$(find_python)
    fi
    # Debian and Ubuntu ship this part of Python separately.
    if ! "$python" -c 'import ensurepip' 2>/dev/null; then
        version=$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')
        install_system "Python's venv module" "python$version-venv" "python$version" "python@$version"
    fi
    echo "Making .venv with $("$python" --version)…"
    "$python" -m venv --clear .venv
}

has_pango() { .venv/bin/python -c 'import weasyprint' >/dev/null 2>&1; }

if ! is_recent .venv/bin/python || [ ! -x .venv/bin/pip ]; then
    make_venv
fi

for requirements in "$@"; do
    installed=".venv/installed-$requirements"
    if ! cmp -s "$requirements" "$installed"; then
        echo "Installing ${requirements}…"
        .venv/bin/python -m pip install --quiet --disable-pip-version-check --requirement "$requirements"
        cp "$requirements" "$installed"
    fi
done

if ! has_pango; then
    install_system "Pango (for PDFs)" "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0" pango pango
    if has brew; then
        # A Python that is not Homebrew's finds Homebrew's libraries only through this variable.
        site=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
        echo "import os; os.environ.setdefault('DYLD_FALLBACK_LIBRARY_PATH', '$(brew --prefix)/lib:/usr/lib')" \
            >"$site/homebrew-libraries.pth"
    fi
    # Shows the cause if it still fails.
    .venv/bin/python -c 'import weasyprint'
fi
