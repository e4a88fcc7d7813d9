#!/usr/bin/env bash
# usage: check_deb.sh BUILD_DIR
# As root: builds the .deb, installs it, uses it, and removes it again.
set -euo pipefail
# shellcheck source=tests/package/consumer.sh
source "$(dirname "${BASH_SOURCE[0]}")/consumer.sh"

if dpkg-query -W regatta >/dev/null 2>&1; then
    fail "a package named regatta is installed, and this check would replace it"
fi
cpack --config "$1/CPackConfig.cmake" -B "$work" >"$work/log" 2>&1 || fail "$(cat "$work/log")"
cd "$work"
package=$(echo regatta_*.deb)
depends=$(dpkg-deb --field "$package" Depends)
echo "$package depends on $depends"
[[ $depends == *libhwloc* && $depends == *libxml2* && $depends != *mpi* ]] || fail "wrong dependencies"

trap 'dpkg --purge regatta >/dev/null; rm -rf "$work"' EXIT
dpkg --install "$package" >/dev/null
expect_count /usr/bin/regatta /usr/share/regatta/examples/queens.xml
build_consumer "find_package(regatta 1 REQUIRED)"
