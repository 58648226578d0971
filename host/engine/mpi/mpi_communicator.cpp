// The ranks of an MPI job. This is a module of its own, loaded only under a launcher, so that other
// runs neither load nor need an MPI library. MPI's default error handler ends the whole job, and so
// does the launcher when a rank dies: no rank goes on to report a result with a part missing.
#include <dlfcn.h>
#include <mpi.h>

#include <cstdlib>

#include "host/engine/communicator.hpp"
#include "host/support/threads.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kMessageBytes = 8 << 20;

/// Open MPI and MPICH have this query. It may answer for the build and not for the network.
bool library_reads_devices() {
  const char* const wish = std::getenv("STAGEWISE_DEVICE_MPI");
  if (wish != nullptr && *wish != '\0') return std::string_view(wish) != "0";
  const auto query = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "MPIX_Query_cuda_support"));
  return query != nullptr && query() == 1;
}

class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
    MPI_Allreduce(&rank_, &machine_, 1, MPI_INT, MPI_MIN, machine);
    MPI_Comm_free(&machine);
    reaches_devices_ = !any(!library_reads_devices());
  }
  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;
  ~MpiCommunicator() override { MPI_Finalize(); }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int machine() const override { return machine_; }
  bool reaches_devices() const override { return reaches_devices_; }
  void abort(int status) const override { MPI_Abort(MPI_COMM_WORLD, status); }

  void meet() const override {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    poll_until([&] {
      int done = 0;
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
      return done != 0;
    });
  }

  std::int64_t reduce(std::int64_t mine, Reduction how) const override {
    MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_INT64_T, how == Reduction::kSum ? MPI_SUM : MPI_MIN,
                  MPI_COMM_WORLD);
    return mine;
  }

  std::vector<std::uint64_t> all_gather(const std::vector<std::uint64_t>& mine) const override {
    const auto count = static_cast<int>(mine.size());
    std::vector<std::uint64_t> all(mine.size() * size_);
    MPI_Allgather(mine.data(), count, MPI_UINT64_T, all.data(), count, MPI_UINT64_T,
                  MPI_COMM_WORLD);
    return all;
  }

  std::vector<std::uint64_t> all_to_all(const std::vector<std::uint64_t>& parts) const override {
    const int count = static_cast<int>(parts.size()) / size_;
    std::vector<std::uint64_t> received(parts.size());
    MPI_Alltoall(parts.data(), count, MPI_UINT64_T, received.data(), count, MPI_UINT64_T,
                 MPI_COMM_WORLD);
    return received;
  }

  void transfer(std::span<const Message> outgoing,
                std::span<const Message> incoming) const override {
    std::vector<MPI_Request> requests;
    const auto post = [&](std::span<const Message> messages, auto call) {
      for (const Message& message : messages) {
        for (std::size_t done = 0; done < message.size; done += kMessageBytes) {
          call(static_cast<char*>(message.bytes) + done,
               static_cast<int>(std::min(message.size - done, kMessageBytes)), MPI_BYTE,
               message.rank, 0, MPI_COMM_WORLD, &requests.emplace_back());
        }
      }
    };
    post(incoming, MPI_Irecv);
    post(outgoing, MPI_Isend);
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  }

 private:
  int rank_ = 0;
  int size_ = 1;
  int machine_ = 0;
  bool reaches_devices_ = false;
};

}  // namespace

extern "C" [[gnu::visibility("default")]] Communicator* stagewise_open_communicator() {
  return new MpiCommunicator;
}

}  // namespace stagewise::detail
