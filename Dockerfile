# docker build -t stagewise .
# docker run --rm --gpus all -v "$PWD:/data" stagewise solve shop.txt
#
# This file has not been built. The image needs driver 570 or later: NVIDIA's base image sets
# NVIDIA_REQUIRE_CUDA to cuda>=12.8, which the container runtime checks before it starts. It excepts
# a few older branches for data-centre GPUs, and 525 is not among them. An image of CUDA 13 needs 580.
ARG CUDA=12.8.1

FROM nvidia/cuda:${CUDA}-devel-ubuntu24.04 AS build
COPY . /source
RUN /source/scripts/wheel /wheels && python3 /source/scripts/make_environment.py /opt/stagewise \
    && /opt/stagewise/bin/pip install --no-cache-dir /wheels/*.whl

# The CUDA runtime is linked statically, so the base image is enough.
FROM nvidia/cuda:${CUDA}-base-ubuntu24.04
RUN apt-get update && apt-get install -y --no-install-recommends python3 && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/stagewise /opt/stagewise
ENV PATH=/opt/stagewise/bin:$PATH
WORKDIR /data
ENTRYPOINT ["stagewise"]
CMD ["--help"]
