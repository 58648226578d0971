// The runtime library: modules, symbols and launches.
#include <cstring>
#include <optional>
#include <utility>

#include "runtime.hpp"
#include "settings.hpp"

namespace ptxsim {
namespace {

struct Fatbin {
  const void* wrapper;
  std::unique_ptr<Module> loaded;
  std::string text{};  ///< PTX that was loaded at run time, if there is no wrapper.

  Module& module() {
    if (loaded != nullptr) return *loaded;
    loaded = std::make_unique<Module>(wrapper != nullptr ? read_fatbin(wrapper, gpu().architecture)
                                                         : read_ptx(text));
    runtime().totals.architecture = loaded->image.architecture;
    for (const auto& [name, variable] : loaded->variables) {
      if (variable.space != "shared")
        loaded->addresses[name] = memory().allocate(std::max<u64>(variable.bytes, 1), kHost);
    }
    for (const auto& [name, address] : loaded->addresses)
      initialise(loaded->variables[name], address);
    return *loaded;
  }

  void initialise(const Variable& variable, u64 address) const {
    char* next = memory().range(at<void>(address), std::max<u64>(variable.bytes, 1), true);
    std::memset(next, 0, variable.bytes);
    for (const auto& [item, offset] : variable.initial) {
      // A function has no address here; a call through it stops the run.
      const u64 bits = is_literal(item) ? literal(item, 8 * variable.element_bytes)
                       : loaded->addresses.contains(item) ? loaded->addresses.at(item) + offset
                                                          : 0;
      std::memcpy(std::exchange(next, next + variable.element_bytes), &bits,
                  variable.element_bytes);
    }
  }
};

/// A kernel or a variable.
struct Symbol {
  Fatbin* fatbin;
  std::string name;
  std::optional<Program> lowered;
  u64 most_dynamic_shared = 0;

  Program& program() {
    if (lowered) return *lowered;
    lowered = lower(fatbin->module(), name);
    most_dynamic_shared = (48 << 10) - lowered->shared_bytes;
    return *lowered;
  }

  int resident(u64 threads, u64 dynamic_shared) {
    return resident_blocks(threads, program().compiled.registers,
                           program().shared_bytes + dynamic_shared);
  }
};

auto& symbols = *new std::map<const void*, Symbol>;

Symbol& symbol(const void* host) {
  if (!symbols.contains(host)) stop("a kernel or variable was never registered");
  return symbols[host];
}

struct Configuration {
  dim3 grid, block;
  size_t shared;
  cudaStream_t stream;
};
thread_local std::vector<Configuration> configurations;

cudaError_t start(const void* function, const Configuration& shape, void** arguments) {
  const Call call(kLaunchCall);
  Symbol& kernel = symbol(function);
  Program& program = kernel.program();
  Launch launch{&program,
                {shape.grid.x, shape.grid.y, shape.grid.z},
                {shape.block.x, shape.block.y, shape.block.z},
                shape.shared};
  const auto refuse = [&](cudaError_t error) {
    std::fprintf(
        stderr,
        "ptxsim: refused to launch %s with %lu blocks of %lu threads and %lu shared bytes\n",
        short_name(program.name).c_str(), launch.blocks(), launch.threads(), shape.shared);
    return fail(error);
  };
  launch.device = current_device();
  if (call->stream(shape.stream).device != launch.device)
    return refuse(cudaErrorInvalidResourceHandle);
  if (launch.blocks() == 0 || launch.threads() == 0 || launch.threads() > 1024 ||
      shape.block.z > 64 || shape.grid.x > 0x7fffffff ||
      std::max(shape.grid.y, shape.grid.z) > 65535) {
    return refuse(cudaErrorInvalidConfiguration);
  }
  if (launch.threads() > program.most_threads || shape.shared > kernel.most_dynamic_shared)
    return refuse(cudaErrorInvalidValue);
  launch.resident = kernel.resident(launch.threads(), shape.shared);
  if (launch.resident == 0) return refuse(cudaErrorLaunchOutOfResources);
  launch.parameters.resize(program.parameter_bytes);
  for (const auto& [offset, bytes] : program.parameters)
    std::memcpy(&launch.parameters[offset], *arguments++, bytes);
  const auto execute = [launch](Deadline deadline) mutable -> std::optional<double> {
    DeviceState& device = runtime().devices[launch.device];
    if (launch.costs.empty()) {  // No block has run yet.
      if (settings().fail_after > 0 &&
          std::exchange(settings().fail_after, settings().fail_after - 1) == 1) {
        device.failure = cudaErrorLaunchFailure;
        return 0;
      }
      launch.reachable = device.peers | 1U << launch.device;
    }
    while (!run_some(launch)) {
      if (std::chrono::steady_clock::now() >= deadline) return std::nullopt;
    }
    const double seconds = runtime().totals.add(launch);
    device.kernel_seconds += seconds;
    return seconds;
  };
  return call->queue(shape.stream, {kCompute, execute});
}

/// For `--list`: decodes every kernel, and compares its weight with what ptxas made of it.
void list_kernels(Fatbin& fatbin) {
  for (const auto& [name, function] : fatbin.module().kernels) {
    const Program program = lower(fatbin.module(), name);
    double slots = 0;
    for (const Stretch& stretch : program.stretches) slots += stretch.slots;
    std::printf("%3d registers %6lu machine instructions %6.0f slots  %s\n",
                program.compiled.registers, program.compiled.instructions, slots,
                short_name(name).c_str());
    for (const std::string& text : program.unsupported)
      std::printf("  NOT IMPLEMENTED: %s\n", text.c_str());
  }
}

}  // namespace
}  // namespace ptxsim

using namespace ptxsim;

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): nvcc calls these.
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  return reinterpret_cast<void**>(new Fatbin{wrapper, {}});
}
void __cudaUnregisterFatBinary(void**) {}
char __cudaInitModule(void**) { return 1; }

void __cudaRegisterFatBinaryEnd(void** handle) {
  const Call call;
  if (std::getenv("PTXSIM_LIST") != nullptr) list_kernels(*reinterpret_cast<Fatbin*>(handle));
}

void __cudaRegisterFunction(void** handle, const char* host, char*, const char* name, int, uint3*,
                            uint3*, dim3*, dim3*, int*) {
  symbols[host] = {reinterpret_cast<Fatbin*>(handle), name};
}

void __cudaRegisterVar(void** handle, char* host, char*, const char* name, int, size_t, int, int) {
  symbols[host] = {reinterpret_cast<Fatbin*>(handle), name};
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared, cudaStream_t stream) {
  configurations.push_back({grid, block, shared, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared,
                                       cudaStream_t* stream) {
  const Configuration last = configurations.back();
  configurations.pop_back();
  *grid = last.grid;
  *block = last.block;
  *shared = last.shared;
  return give(stream, last.stream);
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* function) {
  return give(kernel, static_cast<cudaKernel_t>(const_cast<void*>(function)));
}

cudaError_t __cudaLaunchKernel(cudaKernel_t kernel, dim3 grid, dim3 block, void** arguments,
                               size_t shared, cudaStream_t stream) {
  return start(kernel, {grid, block, shared, stream}, arguments);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

#if CUDART_VERSION >= 12080
cudaError_t cudaLibraryLoadData(cudaLibrary_t* library, const void* code, cudaJitOption*, void**,
                                unsigned, cudaLibraryOption*, void**, unsigned) {
  return give(library, reinterpret_cast<cudaLibrary_t>(
                           new Fatbin{nullptr, {}, static_cast<const char*>(code)}));
}

// The totals refer to a library's kernels until the report is written.
cudaError_t cudaLibraryUnload(cudaLibrary_t) { return cudaSuccess; }

cudaError_t cudaLibraryGetKernel(cudaKernel_t* kernel, cudaLibrary_t library, const char* name) {
  const Call call;
  auto* const fatbin = reinterpret_cast<Fatbin*>(library);
  const auto found = fatbin->module().kernels.find(name);
  if (found == fatbin->module().kernels.end()) return fail(cudaErrorSymbolNotFound);
  symbols.try_emplace(&found->second, fatbin, name);
  return give(kernel, reinterpret_cast<cudaKernel_t>(&found->second));
}
#endif

cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             size_t shared, cudaStream_t stream) {
  return start(function, {grid, block, shared, stream}, arguments);
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* function,
                                void** arguments) {
  for (unsigned index = 0; index < config->numAttrs; ++index) {
    const cudaLaunchAttributeID which = config->attrs[index].id;
    if (which != cudaLaunchAttributeProgrammaticStreamSerialization)
      stop(format("cudaLaunchKernelExC: attribute %d is not implemented", which));
  }
  return start(function,
               {config->gridDim, config->blockDim, config->dynamicSmemBytes, config->stream},
               arguments);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  const Call call(kSmallCall);
  Symbol& kernel = symbol(function);
  const Program& program = kernel.program();
  *attributes = {};
  attributes->sharedSizeBytes = program.shared_bytes;
  attributes->localSizeBytes = program.frame_bytes;
  attributes->maxThreadsPerBlock = program.most_threads;
  attributes->numRegs = program.compiled.registers;
  attributes->ptxVersion = kernel.fatbin->module().image.architecture;
  attributes->binaryVersion = gpu().architecture;
  return give(&attributes->maxDynamicSharedSizeBytes, kernel.most_dynamic_shared);
}

cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute which, int value) {
  const Call call(kSmallCall);
  if (which == cudaFuncAttributePreferredSharedMemoryCarveout) return cudaSuccess;
  if (which != cudaFuncAttributeMaxDynamicSharedMemorySize)
    stop(format("cudaFuncSetAttribute: attribute %d is not implemented", which));
  if (symbol(function).program().shared_bytes + value > gpu().shared_bytes - 1024)
    return fail(cudaErrorInvalidValue);
  return give(&symbol(function).most_dynamic_shared, value);
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const void* function,
                                                          int threads, size_t shared) {
  const Call call(kSmallCall);
  return give(blocks, symbol(function).resident(threads, shared));
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks,
                                                                   const void* function,
                                                                   int threads, size_t shared,
                                                                   unsigned) {
  return cudaOccupancyMaxActiveBlocksPerMultiprocessor(blocks, function, threads, shared);
}

cudaError_t cudaGetSymbolAddress(void** address, const void* host) {
  const Call call;
  return give(address, at<void>(symbol(host).fatbin->module().addresses.at(symbol(host).name)));
}
