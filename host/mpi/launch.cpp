#include "host/mpi/launch.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>

namespace stagewise::detail {
namespace {

bool launched_with_others() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  const char* const tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return std::getenv("PMIX_RANK") != nullptr &&
         (tasks == nullptr || std::string_view(tasks) != "1");
}

}  // namespace

std::unique_ptr<Communicator> join_ranks() {
  if (!launched_with_others()) return std::make_unique<Communicator>();
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&join_ranks), &self);
  std::error_code error;
  std::string failure = "it was built without MPI";
  // Beside the program or the Python module, above the tests' programs, or where it is installed.
  for (const char* binary : {"/proc/self/exe", self.dli_fname != nullptr ? self.dli_fname : ""}) {
    for (const char* folder : {".", "..", "../lib/stagewise"}) {
      const auto path =
          std::filesystem::canonical(binary, error).parent_path() / folder / "libstagewise_mpi.so";
      if (error || !std::filesystem::exists(path, error)) continue;
      // Open MPI's own plug-ins look for its symbols globally.
      if (void* const module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL)) {
        return std::unique_ptr<Communicator>(
            reinterpret_cast<Communicator* (*)()>(dlsym(module, "stagewise_open_communicator"))());
      }
      failure = dlerror();
    }
  }
  throw InputError("this program cannot run on several ranks: " + failure);
}

}  // namespace stagewise::detail
