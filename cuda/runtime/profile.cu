#include <nvtx3/nvToolsExt.h>

#include "cuda/runtime/backend.hpp"

namespace stagewise::detail {

void ProfileRange::push(const char* name) { nvtxRangePushA(name); }
void ProfileRange::pop() { nvtxRangePop(); }

}  // namespace stagewise::detail
