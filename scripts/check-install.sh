#!/usr/bin/env bash
# Installs Kabinet outside the checkout, from a wheel and from the git URL of the last commit.
# Each time it fills the demo, exports PDFs, serves, and fetches pages.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
. "$checkout/scripts/system.sh"

work=$(mktemp -d)
server=
stop_server() {
    if [ -n "$server" ]; then
        kill "$server" 2>/dev/null || true
        wait "$server" 2>/dev/null || true
        server=
    fi
}
trap 'stop_server; rm -rf "$work"' EXIT

cd "$work"
unset DATABASE_URL REDIS_URL PYTHONPATH DJANGO_SETTINGS_MODULE
export PIP_DISABLE_PIP_VERSION_CHECK=1
"$checkout/.venv/bin/python" -m venv venv
PATH="$work/venv/bin:$PATH"

fetch() { curl --fail --silent --show-error --noproxy '*' --max-time 30 "$@"; }

check() {
    local month port site pdf stylesheet
    echo "Installing $1"
    pip install --quiet --constraint "$checkout/requirements.txt" "$1"
    KABINET_DATA=$(mktemp -d "$work/data.XXXXXX")
    export KABINET_DATA

    kabinet demo --no-serve >/dev/null
    month=$(kabinet export_data settlements | awk -F, '$3 == "issued" { print $2 }' | sort | sed -n 1p)
    kabinet export_documents "$month" "$KABINET_DATA/exported"
    pdf=$(find "$KABINET_DATA/exported" -name '*.pdf' | sed -n 1p)
    [ "$(head -c 5 "$pdf")" = "%PDF-" ]

    port=$(free_port)
    site="http://127.0.0.1:$port"
    kabinet demo --port "$port" >server.log 2>&1 &
    server=$!
    fetch --retry 90 --retry-delay 1 --retry-connrefused "$site/healthz" >/dev/null 2>&1 || {
        cat server.log
        return 1
    }
    fetch "$site/accounts/login/" >login.html
    grep -q 'Пароль' login.html
    stylesheet=$(grep -o '/static/[^"]*\.css' login.html | sed -n 1p)
    [ -n "$(fetch "$site$stylesheet")" ]
    stop_server

    pip uninstall --quiet --yes kabinet
    echo "It closed months, exported $month and served its pages."
}

pip wheel --quiet --no-deps --wheel-dir wheels "$checkout"
check "$work"/wheels/kabinet-*.whl
check "git+file://$checkout"
