#!/usr/bin/env bash
# Installs what is missing, builds in build/ and runs the tests. Arguments go to cmake.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/setup.sh

install_missing "${tool_packages[@]}" "${test_packages[@]}"
unpack_missing promtool prometheus
configure build -DWEIR_BUILD_TOOLS=ON -DWEIR_BUILD_TESTS=ON "$@"
cmake --build build --parallel "$(nproc)"
ctest --test-dir build --parallel "$(nproc)" --output-on-failure
