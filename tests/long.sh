#!/usr/bin/env bash
# The long runs: tests/long.sh [OPERATIONS [SECONDS_PER_FUZZER [SEED]]]
# An input that fails a fuzzer is left in build-fuzz/; keep it in tests/fuzz/corpus with its fix.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/setup.sh
operations=${1:-100000000} seconds=${2:-300} seed=${3:-$RANDOM}

install_missing "${tool_packages[@]}" "${test_packages[@]}" clang libclang-rt-dev

if ((operations > 0)); then
  echo "Stress test, seed $seed"
  configure build -DWEIR_BUILD_TOOLS=ON -DWEIR_BUILD_TESTS=ON
  cmake --build build --target stress_test
  WEIR_STRESS_OPERATIONS=$operations WEIR_STRESS_SEED=$seed build/tests/stress_test
fi

((seconds > 0)) || exit 0
CC=clang CXX=clang++ configure build-fuzz -DWEIR_SANITIZE=fuzzer-no-link,address,undefined -DWEIR_WITH_ROCKSDB=OFF \
  -DCMAKE_C_FLAGS=-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
cmake --build build-fuzz --target fuzzers
for corpus in tests/fuzz/corpus/*; do
  name=$(basename "$corpus")
  mkdir -p "build-fuzz/corpus/$name"
  echo "Fuzzing $name"
  "build-fuzz/tests/fuzz/${name}_fuzzer" -max_total_time="$seconds" -seed="$seed" -verbosity=0 -timeout=20 \
    -print_final_stats=1 -artifact_prefix="build-fuzz/$name-" "build-fuzz/corpus/$name" "$corpus"
done
