// Receives NVTX ranges as a profiler does, when NVTX_INJECTION64_PATH names this library.
#define NVTX_NO_IMPL
#include <nvtx3/nvToolsExt.h>

#include "runtime.hpp"

namespace ptxsim {
namespace {

thread_local int level = 0;
thread_local Range outermost;

Progress progress() {
  const std::scoped_lock lock(runtime().mutex);
  return runtime().progress();
}

int push_range(const char* name) {
  if (level == 0) outermost = {name, progress(), {}};
  return level++;
}

int pop_range() {
  if (--level > 0) return level;
  outermost.end = progress();
  Call()->totals.ranges.push_back(outermost);
  return level;
}

}  // namespace
}  // namespace ptxsim

// NOLINTNEXTLINE(readability-identifier-naming): NVTX looks this name up.
extern "C" int InitializeInjectionNvtx2(NvtxGetExportTableFunc_t export_table) {
  const auto* const callbacks =
      static_cast<const NvtxExportTableCallbacks*>(export_table(NVTX_ETID_CALLBACKS));
  NvtxFunctionTable table = nullptr;
  unsigned size = 0;
  if (callbacks->GetModuleFunctionTable(NVTX_CB_MODULE_CORE, &table, &size) == 0) return 0;
  *table[NVTX_CBID_CORE_RangePushA] = reinterpret_cast<NvtxFunctionPointer>(ptxsim::push_range);
  *table[NVTX_CBID_CORE_RangePop] = reinterpret_cast<NvtxFunctionPointer>(ptxsim::pop_range);
  return 1;
}
