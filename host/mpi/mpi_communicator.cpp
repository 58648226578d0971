// The ranks of an MPI job. This is a module of its own, loaded only under a launcher, so that other
// runs neither load nor need an MPI library. MPI's default error handler ends the whole job, and so
// does the launcher when a rank dies: no rank goes on to report a result with a part missing.
#include <mpi.h>

#include "host/engine/communicator.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kMessageBytes = 8 << 20;

class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &local_rank_);
    MPI_Comm_size(machine, &local_size_);
    MPI_Comm_free(&machine);
  }
  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;
  ~MpiCommunicator() override { MPI_Finalize(); }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int local_rank() const override { return local_rank_; }
  int local_size() const override { return local_size_; }
  void abort(int status) const override { MPI_Abort(MPI_COMM_WORLD, status); }

  std::vector<std::string> exchange(const std::vector<std::string_view>& parts) const override {
    std::vector<std::uint64_t> outgoing(size_);
    std::vector<std::uint64_t> incoming(size_);
    for (int rank = 0; rank < size_; ++rank) outgoing[rank] = parts[rank].size();
    MPI_Alltoall(outgoing.data(), 1, MPI_UINT64_T, incoming.data(), 1, MPI_UINT64_T,
                 MPI_COMM_WORLD);
    std::vector<std::string> received(size_);
    std::vector<MPI_Request> requests;
    const auto length = [](std::size_t left) {
      return static_cast<int>(std::min(left, kMessageBytes));
    };
    for (int rank = 0; rank < size_; ++rank) {
      if (rank == rank_) continue;
      received[rank].resize(incoming[rank]);
      for (std::size_t done = 0; done < incoming[rank]; done += kMessageBytes) {
        MPI_Irecv(&received[rank][done], length(incoming[rank] - done), MPI_BYTE, rank, 0,
                  MPI_COMM_WORLD, &requests.emplace_back());
      }
      for (std::size_t done = 0; done < outgoing[rank]; done += kMessageBytes) {
        MPI_Isend(&parts[rank][done], length(outgoing[rank] - done), MPI_BYTE, rank, 0,
                  MPI_COMM_WORLD, &requests.emplace_back());
      }
    }
    received[rank_] = parts[rank_];
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    return received;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
  int local_rank_ = 0;
  int local_size_ = 1;
};

}  // namespace

extern "C" [[gnu::visibility("default")]] Communicator* stagewise_open_communicator() {
  return new MpiCommunicator;
}

}  // namespace stagewise::detail
