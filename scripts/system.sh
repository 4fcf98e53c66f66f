# Functions that the other scripts source.

has() { command -v "$1" >/dev/null 2>&1; }

# Runs a command as root if that needs no password, and fails otherwise.
as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif has sudo && sudo -n true 2>/dev/null; then
        sudo -n "$@"
    else
        return 1
    fi
}

apt_install() {
    # One broken package source fails the update, though the others may have all that is needed.
    as_root apt-get update -qq || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
}

# Usage: install_system WHAT 'APT PACKAGES' 'DNF PACKAGES' 'BREW PACKAGES'
# If it cannot install them, it prints the line to type and fails.
install_system() {
    local what=$1 line
    echo "Installing ${what}…"
    if has apt-get; then
        apt_install $2 && return
        line="sudo apt-get update && sudo apt-get install $2"
    elif has dnf; then
        as_root dnf install -q -y $3 && return
        line="sudo dnf install $3"
    elif has brew; then
        brew install $4 && return
        line="brew install $4"
    elif [ "$(uname)" = Darwin ]; then
        line="brew install $4    # Homebrew: https://brew.sh"
    else
        echo "Kabinet needs $what. Install it with your system's package manager, then try again." >&2
        return 1
    fi
    printf 'Kabinet needs %s. Type this line, then try again:\n\n    %s\n\n' "$what" "$line" >&2
    return 1
}

free_port() {
    python -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}
