# shellcheck shell=bash
# What the scripts share: installing what is missing, and building. All output goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

build_packages=(g++ cmake ninja-build libtbb-dev libhwy-dev libcli11-dev nlohmann-json3-dev libfmt-dev
  zlib1g-dev libopenmpi-dev openmpi-bin)
test_packages=(git ccache libgtest-dev libbenchmark-dev libzstd1 python3-dev python3-venv)

# Installs those of the Debian or Ubuntu packages that are missing. Elsewhere CMake fetches the libraries.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  {
    "${as_root[@]}" apt-get update -qq &&
      "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
  } >&2 </dev/null
}

# make_environment FOLDER REQUIREMENTS: a Python environment with these packages.
make_environment() {
  cmp -s "$2" "$1/requirements.txt" && return 0
  python3 -m venv "$1" >&2
  "$1/bin/pip" install --quiet --disable-pip-version-check -r "$2" >&2 </dev/null
  cp "$2" "$1/requirements.txt"
}

# configure FOLDER [CMAKE OPTIONS]
configure() {
  local folder=$1 generator=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]]; then
    command -v ninja >/dev/null && generator=(-G Ninja)
    command -v ccache >/dev/null && generator+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DCMAKE_CUDA_COMPILER_LAUNCHER=ccache)
  fi
  cmake -S "$root" -B "$folder" "${generator[@]}" "$@" >&2 </dev/null
}

# compile FOLDER [TARGETS]
compile() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" ${1:+--target "$@"} </dev/null
}
