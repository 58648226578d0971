// A program that is built on the simulator says so in its results.
#include "cuda/runtime/backend.hpp"

namespace stagewise::detail {

const char* device_engine_name() { return "cuda-emulated"; }

}  // namespace stagewise::detail
