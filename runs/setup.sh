# shellcheck shell=bash
# Sourced by the scripts that build Regatta. Everything here prints to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${REGATTA_BUILD_DIR:-$root/build}

# The compression libraries' own -dev packages let the program link them statically and start sooner.
build_packages=(gcc g++ libc6-dev make cmake pkg-config libhwloc-dev libxml2-dev libarchive-dev
    libjansson-dev libgmp-dev libcadical-dev libxxhash-dev zlib1g-dev libbz2-dev
    liblzma-dev libzstd-dev liblz4-dev)

# Installs those of the named Debian packages that are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get, so these or their equivalents are taken to be installed: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing missing packages: ${missing[*]}" >&2
    if ((EUID != 0)); then
        as_root=(sudo)
        if ! command -v sudo >/dev/null; then
            echo "That needs root, and there is no sudo. See docs/hpc.md for building without root." >&2
            return 1
        fi
    fi
    "${as_root[@]}" apt-get -qq update >&2 </dev/null || echo "Trying the package lists at hand." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -y -o DPkg::Lock::Timeout=300 \
        install --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# build_release TARGET [CMAKE OPTION...]
build_release() {
    local target=$1
    shift
    install_packages "${build_packages[@]}"
    cmake -S "$root" -B "$build" --log-level=WARNING -DCMAKE_BUILD_TYPE=Release "$@" >&2 </dev/null
    cmake --build "$build" --target "$target" --parallel "$(cores)" >&2 </dev/null
}

# nproc would obey the OpenMP variables.
cores() {
    env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc
}
