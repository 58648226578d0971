#include "tests/support/oracle.hpp"

// The build with the real CUDA engine has nothing to add without a GPU, and tells CTest so.
int main(int count, char** arguments) {
  constexpr int kSkipped = 77;
  testing::InitGoogleTest(&count, arguments);
  if (stagewise::detail::device_engine_name() == std::string("cuda") &&
      std::getenv("STAGEWISE_NEED_GPU") != nullptr && !stagewise::detail::has_device()) {
    std::printf("skipped: %s\n", stagewise::detail::survey_devices().why_none.c_str());
    return kSkipped;
  }
  return RUN_ALL_TESTS();
}
