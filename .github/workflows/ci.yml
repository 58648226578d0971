name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    # It needs no GPU: the device code runs on the simulator.
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 60
    steps:
      - name: Install Git and the CUDA toolkit
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends ca-certificates git python3-pip
          python3 -m pip install --target /opt/cuda 'cuda-toolkit[nvcc,cudart,cccl,crt,nvvm,nvtx]==13.0.2'
          ln -s /opt/cuda/nvidia/cu13 /usr/local/cuda
          ln -s lib /usr/local/cuda/lib64
          ln -s libcudart.so.13 /usr/local/cuda/lib/libcudart.so
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v5
      - run: .ci/run
