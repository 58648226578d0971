#include "host/engine/mpi/launch.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <optional>
#include <set>

namespace stagewise::detail {
namespace {

/// What a launcher has said in the environment.
struct Launcher {
  int tasks;  ///< Zero if it does not say.
  bool offers_mpi;
  Neighbours neighbours;
};

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

int count_in(const char* name, int otherwise) {
  return static_cast<int>(std::clamp<long long>(environment_number(name, otherwise), 0, 1 << 24));
}

std::optional<Launcher> find_launcher() {
  // An interactive shell of `srun --pty` is the one task that runs.
  const int slurm_tasks = is_set("SLURM_PTY_PORT") ? 1 : count_in("SLURM_STEP_NUM_TASKS", 0);
  const int nodes = std::max(1, count_in("SLURM_STEP_NUM_NODES", 1));
  const auto neighbours = [&](const char* rank, const char* count) {
    const int here = std::max(1, count_in(count, (slurm_tasks + nodes - 1) / nodes));
    return Neighbours{count_in(rank, count_in("SLURM_LOCALID", 0)) % here, here};
  };
  if (is_set("OMPI_COMM_WORLD_SIZE")) {
    return Launcher{count_in("OMPI_COMM_WORLD_SIZE", 0), true,
                    neighbours("OMPI_COMM_WORLD_LOCAL_RANK", "OMPI_COMM_WORLD_LOCAL_SIZE")};
  }
  const Neighbours others = neighbours("MPI_LOCALRANKID", "MPI_LOCALNRANKS");
  if (is_set("PMI_SIZE")) return Launcher{count_in("PMI_SIZE", 0), true, others};
  if (slurm_tasks > 0 || is_set("PMIX_RANK"))
    return Launcher{slurm_tasks, is_set("PMIX_RANK"), others};
  return std::nullopt;
}

std::string alone_instead() {
  return fmt::format("or add {} if each is to solve a problem of its own", kNoMpiFlag);
}

std::unique_ptr<Communicator> open_mpi() {
  std::string failure = "it was built without MPI";
  // Open MPI's own plug-ins look for its symbols globally.
  const auto load = [&](const char* library) {
    void* const handle = dlopen(library, RTLD_NOW | RTLD_GLOBAL);
    if (handle == nullptr) failure = dlerror();
    return handle;
  };
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&join_job), &self);
  std::error_code error;
  // Beside the program or the Python module, above the tests' programs, or where it is installed.
  for (const char* binary : {"/proc/self/exe", self.dli_fname != nullptr ? self.dli_fname : ""}) {
    for (const char* folder : {".", "..", "../lib/stagewise"}) {
      const auto path =
          std::filesystem::canonical(binary, error).parent_path() / folder / "libstagewise_mpi.so";
      if (error || !std::filesystem::exists(path, error)) continue;
#ifdef STAGEWISE_MPI_LIBRARY
      if (load(STAGEWISE_MPI_LIBRARY) == nullptr) continue;
#endif
      if (void* const module = load(path.c_str())) {
        return std::unique_ptr<Communicator>(
            reinterpret_cast<Communicator* (*)()>(dlsym(module, "stagewise_open_communicator"))());
      }
    }
  }
  throw InputError(fmt::format("this program cannot run on several ranks: {}. Start one, {}",
                               failure, alone_instead()));
}

/// Sets the communicator's neighbours, and returns how many processors they have among them.
int meet_neighbours(Communicator& communicator) {
  const std::vector<int> mine = allowed_processors();
  Neighbours& neighbours = communicator.neighbours = {0, 0, 0};
  std::set<int> used;
  int rank = 0;
  for (const auto& [machine, processors] :
       communicator.gather(std::pair(communicator.machine(), mine))) {
    if (rank++ == communicator.rank()) neighbours.rank = neighbours.count;
    if (machine != communicator.machine()) continue;
    ++neighbours.count;
    if (std::ranges::find_first_of(processors, mine) != processors.end()) ++neighbours.on_my_cores;
    used.insert(processors.begin(), processors.end());
  }
  return static_cast<int>(used.size());
}

}  // namespace

Job join_job(bool use_mpi) {
  Job job{std::make_unique<Communicator>(), {}, {}};
  const std::optional<Launcher> launcher = find_launcher();
  if (!launcher) return job;
  const int own = static_cast<int>(allowed_processors().size());
  int used = own * launcher->neighbours.count;
  if (use_mpi && launcher->offers_mpi && launcher->tasks != 1) {
    job.communicator = open_mpi();
    if (launcher->tasks > 0 && job.communicator->size() != launcher->tasks) {
      throw InputError(
          fmt::format("the launcher started {} tasks, but MPI sees {}. Use the launcher of the MPI "
                      "library that "
                      "this program was built with, {}",
                      launcher->tasks, job.communicator->size(), alone_instead()));
    }
    used = meet_neighbours(*job.communicator);
  } else {
    Neighbours& neighbours = job.communicator->neighbours = launcher->neighbours;
    neighbours.on_my_cores = (used + machine_processors() - 1) / machine_processors();
    if (use_mpi && launcher->tasks > 1) {
      job.refusal = fmt::format(
          "srun started {} tasks without MPI, and each would do the whole solve. Start them with "
          "`srun --mpi=pmix`, {}",
          launcher->tasks, alone_instead());
    }
  }
  if (is_bound_to_one_core() && 2 * used <= machine_processors()) {
    job.warning = fmt::format(
        "warning: the launcher has bound this task to one core, of {} processors. Use `mpirun "
        "--bind-to none` or `srun --cpus-per-task N`, or say --threads 1",
        machine_processors());
  }
  return job;
}

}  // namespace stagewise::detail
