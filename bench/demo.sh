#!/usr/bin/env bash
# Installs what is missing, builds, and runs a changing workload on stock LevelDB and on Weir.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/setup.sh

install_missing "${tool_packages[@]}"
configure build -DWEIR_BUILD_TOOLS=ON
cmake --build build --parallel "$(nproc)" --target weir_cli weir_static weir_preload

out=build/demo
log=$out/decisions.jsonl
rm -rf $out
mkdir -p $out
bench=(build/weir bench --db=$out/db --num=1000000 --value_size=232 --bloom_bits=10)

echo
echo "Writing 1,000,000 rows."
"${bench[@]}" --weir=off --benchmarks=fillbatch,compact 2>/dev/null | grep fillbatch
sync

# Direct I/O keeps the page cache out of it, so that both sides really have the same memory.
direct=--direct_io=1
if ! dd if=$out/db/CURRENT iflag=direct bs=4096 of=/dev/null 2>/dev/null; then
  echo "This file system has no direct I/O, so reads go through the page cache."
  direct=--direct_io=0
fi

# run FLAG...: gets of a hot set, then uniform ones, then the hot set again.
run() {
  "${bench[@]}" --use_existing_db=1 $direct --verify --hot_rows=12000 --seed=1 "$@" 2>&1
}

echo
echo "Stock LevelDB in 4 MiB: the metadata of every table, and blocks in the rest."
run --weir=off --cache_size=400K --reads=30000 --benchmarks=hot,uniform,hot | grep micros/op | tee $out/stock.txt

echo
echo "Weir in 4 MiB, with nothing else set."
run --weir=budget=4M,decision_log=$log,trace=$out/trace,trace_sampling=2 --reads=200000 --benchmarks=hot,uniform,hot,stats >$out/weir.txt
grep micros/op $out/weir.txt
echo
sed -n '/^Weir: policy/,$p' $out/weir.txt

echo "The moves that it made:"
awk -F '[,:]' '
  function field(name,   i) { for (i = 1; i < NF; i++) if ($i ~ "\"" name "\"$") return $(i + 1) }
  NR > 1 && field("action") != "\"hold\"" {
    printf "  window %3d: row cache %4.1f MiB, metadata cache %4.1f MiB, block cache %4.1f MiB\n", field("window"),
           field("data_bytes") / 2^20, field("meta_bytes") / 2^20, field("block_bytes") / 2^20
  }' $log

echo
grep micros/op $out/weir.txt | paste - $out/stock.txt | awk -F '\t' '{
  split($1, weir, " "); split($2, stock, " ")
  printf "%-8s Weir is %.1f times as fast as stock LevelDB\n", weir[1], stock[3] / weir[3] }'
rm -r $out/db
echo
echo "The decision log is $log, and the trace for 'weir tune' $out/trace"
build/weir report $log $out/trace -o $out/report.html
