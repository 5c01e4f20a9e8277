# Sourced by the project's scripts, from the top of the checkout.

tool_packages=(g++ cmake ninja-build libleveldb-dev libsnappy-dev libzstd-dev libjansson-dev
  libcsv-dev libjs-chart.js)
test_packages=(libcmocka-dev librocksdb-dev python3-plyvel prometheus chromium zstd)

# install_missing PACKAGE...: installs those Debian packages that are not there yet.
install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "No apt-get here; assuming that the equivalents of these are installed: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# configure FOLDER [CMAKE_ARGUMENT...]: with Ninja, unless the folder was set up otherwise.
configure() {
  local folder=$1 generator=()
  shift
  [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@"
}
