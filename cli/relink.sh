#!/usr/bin/env bash
# The C++ compiler of `weir run --relink`: links Weir into whatever builds its own LevelDB.
#
# Only the adapter depends on LevelDB's headers. It is compiled along with LevelDB's db_impl.cc, with
# the same headers and definitions, and goes into a later link in the same folder that names that
# LevelDB. The rest of Weir comes from libweir_relink.a. Every other command passes through.
set -euo pipefail

declare -r kit=${0%/*}
declare -a compiler
read -ra compiler <<<"${WEIR_RUN_CXX:-c++}"
folder_id=$(cksum <<<"$PWD")
declare -r objects=${WEIR_RUN_MARK:?is set by weir run --relink}.${folder_id%% *}

# compile_adapter ARGUMENT...: takes the arguments that compile db_impl.cc.
compile_adapter() {
  local -a flags=()
  local source
  while (($# > 0)); do
    case $1 in
      -I | -D | -U | -isystem | --sysroot) flags+=("$1" "$2") && shift ;;
      -I* | -D* | -U* | -isystem* | --sysroot=* | -m*) flags+=("$1") ;;
    esac
    shift
  done
  mkdir -p "$objects"
  while read -r source; do
    "${compiler[@]}" -I"$kit" -I"$kit/include" "${flags[@]}" -std=c++17 -O2 -fPIC -w \
      -fvisibility=hidden -c "$kit/$source" -o "$objects/${source//\//-}.o"
  done <"$kit/sources"
}

# link_with_weir ARGUMENT...: the result binds its own calls, so that neither a preloaded Weir nor
# another addon can come between it and its LevelDB.
link_with_weir() {
  "${compiler[@]}" "$objects"/*.o "$@" "$kit/../libweir_relink.a" "$(<"$kit/wrap-flags")" \
    -Wl,-Bsymbolic-functions,--exclude-libs,libweir_relink.a -pthread -ldl
  echo >"$WEIR_RUN_MARK"
}

compiles=false compiles_leveldb=false names_leveldb=false
for argument in "$@"; do
  case $argument in
    -c | -E | -S) compiles=true ;;
    */db_impl.cc | db_impl.cc) compiles_leveldb=true ;;
    *leveldb.a | *db_impl.o | *db_impl.cc.o) names_leveldb=true ;;
  esac
done

if $compiles && $compiles_leveldb; then
  compile_adapter "$@"
elif ! $compiles && $names_leveldb && [[ -d $objects ]]; then
  link_with_weir "$@"
  exit
fi
exec "${compiler[@]}" "$@"
