# shellcheck shell=bash
# What the scripts share: installing what is missing, and building. All output goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

build_packages=(g++ python3 ca-certificates cmake ninja-build libhwy-dev libcli11-dev nlohmann-json3-dev libfmt-dev
  zlib1g-dev libzip-dev libmagic-dev libpugixml-dev libutf8proc-dev coinor-libclp-dev libnanoflann-dev
  libopenmpi-dev openmpi-bin)
test_packages=(git ccache libgtest-dev libbenchmark-dev libzstd1 python3-dev time)

# Tools that were fetched for this user come before the system's.
PATH=$build/tools/bin:$PATH

# Says how to become root, if that is possible. A site may report a user who tries sudo without the right.
root_command() {
  if ((EUID == 0)); then
    echo env
  elif command -v sudo >/dev/null && { sudo -n true 2>/dev/null || { id -nG | grep -qwE 'sudo|admin' && sudo -v; }; }; then
    echo sudo
  else
    return 1
  fi
}

# Installs those of the Debian or Ubuntu packages that are missing, if it can. CMake builds the libraries
# that are still missing from source, and `configure` fetches CMake and Ninja.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ! as_root=$(root_command); then
    echo "Without root, going on without the packages ${missing[*]}" >&2
    return 0
  fi
  echo "Installing ${missing[*]}" >&2
  local install=("$as_root" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends)
  {
    "$as_root" apt-get update -qq || true
    "${install[@]}" "${missing[@]}" && return 0
    for package in "${missing[@]}"; do
      "${install[@]}" "$package" || echo "Going on without the package $package"
    done
  } >&2 </dev/null
}

# make_environment FOLDER REQUIREMENTS: a Python environment with these packages.
make_environment() {
  cmp -s "$2" "$1/requirements.txt" && return 0
  python3 -B "$root/scripts/make_environment.py" "$1" "$2" >&2 </dev/null
  cp "$2" "$1/requirements.txt"
}

has_build_tools() {
  [[ $(cmake --version 2>/dev/null) =~ ([0-9]+)\.([0-9]+) ]] && ((BASH_REMATCH[1] * 100 + BASH_REMATCH[2] >= 322)) &&
    command -v ninja >/dev/null
}

# configure FOLDER [CMAKE OPTIONS]
configure() {
  local folder=$1 first=()
  shift
  if ! has_build_tools; then
    make_environment "$build/tool-packages" "$root/scripts/build-requirements.txt"
    mkdir -p "$build/tools/bin"
    ln -sf "$build"/tool-packages/bin/{cmake,ctest,cpack,ninja} "$build/tools/bin"
    hash -r
  fi
  if [[ ! -f $folder/CMakeCache.txt ]]; then
    first=(-G Ninja)
    command -v ccache >/dev/null && first+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DCMAKE_CUDA_COMPILER_LAUNCHER=ccache)
  fi
  # CMake's warnings go to standard error, and its progress to a file.
  mkdir -p "$folder"
  cmake -S "$root" -B "$folder" "${first[@]}" "$@" >"$folder/configure.log" </dev/null
}

# configure_sanitized [SANITIZERS], which sets `folder`. The usual pair also has libFuzzer's coverage,
# so that the tests and the fuzzers share one build of the library.
configure_sanitized() {
  local sanitizers=${1:-address,undefined} fuzz=OFF
  folder=$build/sanitized-${sanitizers//,/-}
  if [[ $sanitizers == address,undefined ]]; then
    fuzz=ON
    sanitizers+=,fuzzer-no-link
  fi
  install_packages "${build_packages[@]}" "${test_packages[@]}" clang-22 libclang-rt-22-dev
  configure "$folder" -DSTAGEWISE_TESTS=ON -DSTAGEWISE_FUZZ=$fuzz -DSTAGEWISE_CUDA=OFF -DSTAGEWISE_MPI=OFF \
    -DCMAKE_CXX_COMPILER=clang++-22 -DSTAGEWISE_SANITIZE="$sanitizers" \
    -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS_SANITIZE="-O1 -gline-tables-only"
}

# compile FOLDER [TARGETS]
compile() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" ${1:+--target "$@"} </dev/null
}
