# shellcheck shell=bash
# Sourced by run and lint.

# Makes the virtual environment $2 hold the packages of the file $1, unless it already does.
prepare_environment() {
    cmp -s "$1" "$2/installed.txt" && return
    local python=${PYTHON:-python3}
    if ! "$python" -c 'import sys, venv, ensurepip; sys.exit(sys.version_info < (3, 11))'; then
        echo "error: Python 3.11 or later is needed, with venv (Debian: python3-venv); PYTHON chooses another" >&2
        exit 1
    fi
    echo "Installing $1 into $2" >&2
    "$python" -m venv --clear "$2"
    "$2/bin/pip" install --quiet --disable-pip-version-check --requirement "$1"
    cp "$1" "$2/installed.txt"
}
