// The totals of a run, and their text and JSON forms.
#pragma once

#include "interpreter.hpp"

namespace ptxsim {

struct KernelTotals {
  Counters counters{};
  /// The estimated time of the launches that each limit decided.
  std::array<double, kLimitCount> seconds_by_limit{};
  int registers = 0;
  std::string first_unwritten_read;
  std::vector<const Program*> programs;

  double seconds() const;
};

/// The figures that can be told apart for a part of a run.
struct Progress {
  double launches = 0, synchronisations = 0, warp_instructions = 0;
  double device_seconds = 0;  ///< Estimated, with the overheads.
  double host_seconds = 0;    ///< Measured, on all threads, outside the simulator.
};

/// An NVTX range at the outermost level of its thread.
struct Range {
  std::string name;
  Progress begin, end;
};

struct Totals {
  std::vector<Range> ranges;
  std::map<std::string, KernelTotals> kernels;
  int architecture = 0;
  double launches = 0, warp_instructions = 0, synchronisations = 0, copies = 0, memsets = 0;
  double allocations = 0, failed_allocations = 0, surveys = 0;
  double bytes_to_device = 0, bytes_to_host = 0, bytes_on_device = 0, bytes_between_devices = 0;
  std::vector<double> kernel_seconds_by_device;  ///< Estimated.
  double simulator_seconds = 0;                  ///< Measured.
  double copy_seconds = 0;                       ///< Estimated.

  /// Returns the launch's estimated seconds.
  double add(const Launch& launch);
};

void report(const Totals& totals, const Progress& whole);

}  // namespace ptxsim
