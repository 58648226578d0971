// What the driver says of the machine's GPUs. Asking opens none of them.
#include <dlfcn.h>

#include "cuda/runtime/backend.hpp"
#include "cuda/runtime/checked_call.cuh"

namespace stagewise::detail {
namespace {

std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

DeviceSurvey explain(cudaError_t status) {
  if (status == cudaErrorNoDevice) return {{}, "the driver reports no GPU"};
  int driver = 0;
  static_cast<void>(cudaDriverGetVersion(&driver));
  if (driver == 0) return {{}, "no NVIDIA driver is loaded"};
  if (status != cudaErrorInsufficientDriver) return {{}, cudaGetErrorString(status), true};
  return {{},
          "the NVIDIA driver is too old: it supports CUDA " + version_text(driver) +
              ", and this build needs " + version_text(CUDART_VERSION / 1000 * 1000) +
              "; update it, or build with an older toolkit",
          true};
}

/// Only the driver's second form of the call is documented to tell a GPU's MIG instances apart.
std::string uuid_of(int index, cudaUUID_t uuid) {
  if (void* const driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_NOLOAD)) {
    const auto get = reinterpret_cast<int (*)(int*, int)>(dlsym(driver, "cuDeviceGet"));
    const auto identify =
        reinterpret_cast<int (*)(cudaUUID_t*, int)>(dlsym(driver, "cuDeviceGetUuid_v2"));
    int device = 0;
    if (get != nullptr && identify != nullptr && get(&device, index) == 0) identify(&uuid, device);
    dlclose(driver);
  }
  std::string text;
  for (const char byte : uuid.bytes) {
    for (const int shift : {4, 0}) text += "0123456789abcdef"[byte >> shift & 15];
  }
  return text;
}

DeviceSurvey ask_driver() {
  DeviceSurvey survey;
  int count = 0;
  cudaError_t status = cudaGetDeviceCount(&count);
  for (int index = 0; index < count && status == cudaSuccess; ++index) {
    cudaDeviceProp properties{};
    status = cudaGetDeviceProperties(&properties, index);
    survey.devices.push_back({properties.name,
                              "sm_" + std::to_string(properties.major * 10 + properties.minor),
                              properties.totalGlobalMem, uuid_of(index, properties.uuid)});
  }
  if (status == cudaSuccess) return count > 0 ? survey : explain(cudaErrorNoDevice);
  static_cast<void>(cudaGetLastError());
  return explain(status);
}

}  // namespace

const DeviceSurvey& survey_devices() {
  static const DeviceSurvey survey = ask_driver();
  return survey;
}

[[gnu::weak]] const char* device_engine_name() { return "cuda"; }

}  // namespace stagewise::detail
