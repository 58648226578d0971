#include "report.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <fstream>
#include <numeric>
#include <regex>

#include "memory.hpp"

namespace ptxsim {
namespace {

constexpr std::array<const char*, kCounterCount> kCounterNames = {
    "launches",           "threads",         "warp_instructions",   "thread_instructions",
    "issue_slots",        "global_sectors",  "global_useful_bytes", "local_sectors",
    "local_useful_bytes", "shared_accesses", "bank_conflicts",      "atomics",
    "l1_cycles",          "l2_sectors",      "dram_read_sectors",   "dram_write_sectors",
    "unwritten_reads"};
constexpr std::array<const char*, kLimitCount> kLimitNames = {"issue", "l1", "l2", "dram",
                                                              "latency"};

using Row = std::pair<std::string, KernelTotals>;

double ratio(double part, double whole) { return whole > 0 ? part / whole : 0; }

std::string brief(double value) {
  int unit = 0;
  while (value >= 999.5) {
    value /= 1000;
    ++unit;
  }
  return format(unit == 0 ? "%.0f" : "%.3g%c", value, " kMGTP"[unit]);
}

void print_row(const Row& row) {
  const Counters& c = row.second.counters;
  const auto& limits = row.second.seconds_by_limit;
  const auto worst = std::ranges::max_element(limits);
  std::string line = format("%-46.46s", row.first.c_str());
  for (const Counter counter : {kLaunches, kThreads, kWarpInstructions})
    line += format(" %7s", brief(c[counter]).c_str());
  line += format(" %5.1f %7s %3.0f%%", ratio(c[kThreadInstructions], c[kWarpInstructions]),
                 brief(c[kGlobalSectors]).c_str(),
                 100 * ratio(c[kGlobalBytes], 32 * c[kGlobalSectors]));
  for (const Counter counter : {kLocalSectors, kBankConflicts, kAtomics})
    line += format(" %7s", brief(c[counter]).c_str());
  std::fprintf(stderr, "%s %4d %9.3f %s %.0f%%\n", line.c_str(), row.second.registers,
               1e3 * row.second.seconds(), kLimitNames[worst - limits.begin()],
               100 * ratio(*worst, row.second.seconds()));
}

/// The source lines that issue most, if the code was compiled with -lineinfo.
void print_lines(const Row& row) {
  std::map<std::string, std::array<double, 2>> lines;
  for (const Program* program : row.second.programs) {
    for (const Instruction& in : program->code) {
      if (in.statement == nullptr || in.statement->line.empty() ||
          program->stretches[in.stretch].warps == 0)
        continue;
      lines[in.statement->line][0] += in.slots * program->stretches[in.stretch].warps;
      lines[in.statement->line][1] += in.slots * program->stretches[in.stretch].threads;
    }
  }
  std::vector<std::pair<std::array<double, 2>, std::string>> sorted;
  sorted.reserve(lines.size());
  for (const auto& [line, counts] : lines) sorted.emplace_back(counts, line);
  std::ranges::sort(sorted, std::greater{});
  sorted.resize(std::min<u64>(sorted.size(), 10));
  if (!sorted.empty()) std::fprintf(stderr, "issue slots by line, in %s\n", row.first.c_str());
  for (const auto& [counts, line] : sorted) {
    std::fprintf(stderr, "  %5.1f%% %5.1f lanes  %s\n",
                 100 * ratio(counts[0], row.second.counters[kIssueSlots]),
                 ratio(counts[1], counts[0]), line.c_str());
  }
}

std::string json_of(const Row& row) {
  std::string text = "{\"name\": \"" + row.first + "\"";
  for (int index = 0; index < kCounterCount; ++index)
    text += format(", \"%s\": %.0f", kCounterNames[index], row.second.counters[index]);
  text +=
      format(", \"registers\": %d, \"estimated_seconds\": %.9f, \"estimated_seconds_by_limit\": {",
             row.second.registers, row.second.seconds());
  for (int index = 0; index < kLimitCount; ++index) {
    text += format("%s\"%s\": %.9f", index > 0 ? ", " : "", kLimitNames[index],
                   row.second.seconds_by_limit[index]);
  }
  return text + "}}";
}

std::string json_of(const Range& range) {
  const auto figure = [&](double Progress::* field) {
    return range.end.*field - range.begin.*field;
  };
  return format(
      "{\"name\": \"%s\", \"launches\": %.0f, \"synchronisations\": %.0f, "
      "\"warp_instructions\": %.0f, \"estimated_seconds_without_host\": %.9f, "
      "\"measured_host_seconds\": %.6f}",
      range.name.c_str(), figure(&Progress::launches), figure(&Progress::synchronisations),
      figure(&Progress::warp_instructions), figure(&Progress::device_seconds),
      figure(&Progress::host_seconds));
}

void write_json(const char* path, const Totals& totals, const Progress& whole,
                const std::vector<Row>& rows, const Row& all, double kernels, double overhead) {
  std::string by_device;
  for (const double seconds : totals.kernel_seconds_by_device)
    by_device += format("%s%.9f", by_device.empty() ? "" : ", ", seconds);
  std::ofstream file(path);
  file << format("{\"gpu\": \"%s\", \"ptx_architecture\": %d,\n", gpu().name, totals.architecture)
       << format(
              " \"counted\": {\"synchronisations\": %.0f, \"copies\": %.0f, \"memsets\": %.0f, "
              "\"allocations\": %.0f, \"bytes_to_device\": %.0f, "
              "\"bytes_to_host\": %.0f, \"bytes_on_device\": %.0f, \"peak_device_bytes\": %lu, "
              "\"device_surveys\": %.0f, \"bytes_between_devices\": %.0f},\n",
              totals.synchronisations, totals.copies, totals.memsets, totals.allocations,
              totals.bytes_to_device, totals.bytes_to_host, totals.bytes_on_device, memory().peak,
              totals.surveys, totals.bytes_between_devices)
       << format(" \"measured_seconds\": {\"host\": %.6f, \"simulator\": %.6f},\n",
                 whole.host_seconds, totals.simulator_seconds)
       << format(
              " \"estimated_seconds\": {\"total\": %.9f, \"without_host\": %.9f, \"kernels\": "
              "%.9f, \"copies\": %.9f, \"overheads\": %.9f},\n",
              whole.device_seconds + whole.host_seconds, whole.device_seconds, kernels,
              totals.copy_seconds, overhead)
       << " \"estimated_kernel_seconds_by_device\": [" << by_device << "],\n"
       << " \"all_kernels\": " << json_of(all) << ",\n \"kernels\": [";
  for (const Row& row : rows) file << (&row == rows.data() ? "\n  " : ",\n  ") << json_of(row);
  file << "],\n \"ranges\": [";
  for (const Range& range : totals.ranges)
    file << (&range == totals.ranges.data() ? "\n  " : ",\n  ") << json_of(range);
  if (!(file << "]}\n" << std::flush)) stop(format("cannot write %s", path));
}

}  // namespace

std::string short_name(const std::string& mangled) {
  // The demangler refuses names of over 1024 characters, as CUB's are; their start is enough.
  char* const plain = abi::__cxa_demangle(mangled.c_str(), nullptr, nullptr, nullptr);
  std::string name = plain != nullptr ? plain : mangled;
  std::free(plain);
  if (plain == nullptr && mangled.starts_with("_ZN")) {
    for (u64 at = 3, digits; std::isdigit(mangled[at]); at += digits + name.size()) {
      const u64 length = std::stoul(mangled.substr(at, 4), &digits);
      name = mangled.substr(at + digits, length);
    }
  }
  static const auto& noise = *new std::regex(R"(^void |\(anonymous namespace\)::|\w+::)");
  name = std::regex_replace(name, noise, "");
  if (mangled.starts_with("_ZN3cub") || mangled.starts_with("_ZN6thrust")) {
    if (name.starts_with("_kernel_agent<")) name.erase(0, name.find('<') + 1);
    return (mangled[3] == '3' ? "cub::" : "thrust::") + name.substr(0, name.find_first_of("<(,"));
  }
  int depth = 0;
  const auto arguments = std::ranges::find_if(
      name, [&](char c) { return (depth += (c == '<') - (c == '>')) == 0 && c == '('; });
  return {name.begin(), arguments};
}

double KernelTotals::seconds() const {
  return std::accumulate(seconds_by_limit.begin(), seconds_by_limit.end(), 0.0);
}

double Totals::add(const Launch& launch) {
  static auto& rows = *new std::map<const Program*, KernelTotals*>;
  KernelTotals*& kernel = rows[launch.program];
  if (kernel == nullptr) {
    kernel = &kernels[short_name(launch.program->name)];
    kernel->programs.push_back(launch.program);
    kernel->registers = std::max(kernel->registers, launch.program->compiled.registers);
  }
  for (int index = 0; index < kCounterCount; ++index)
    kernel->counters[index] += launch.counters[index];
  ++launches;
  warp_instructions += launch.counters[kWarpInstructions];
  if (kernel->first_unwritten_read.empty())
    kernel->first_unwritten_read = launch.first_unwritten_read;
  const auto limits = estimate(launch.counters, launch.costs, launch.resident);
  const auto worst = std::ranges::max_element(limits);
  kernel->seconds_by_limit[worst - limits.begin()] += *worst;
  return *worst;
}

void report(const Totals& totals, const Progress& whole) {
  std::vector<Row> rows(totals.kernels.begin(), totals.kernels.end());
  std::ranges::sort(rows, std::greater{}, [](const Row& row) { return row.second.seconds(); });
  Row all{"all kernels", {}};
  for (const auto& [name, kernel] : rows) {
    for (int index = 0; index < kCounterCount; ++index)
      all.second.counters[index] += kernel.counters[index];
    for (int index = 0; index < kLimitCount; ++index)
      all.second.seconds_by_limit[index] += kernel.seconds_by_limit[index];
  }
  // Devices work at the same time, so the busiest one's kernels stand for them all.
  double kernels = 0;
  for (const double seconds : totals.kernel_seconds_by_device) kernels = std::max(kernels, seconds);
  const double overhead = whole.device_seconds - kernels - totals.copy_seconds;
  if (const char* path = std::getenv("PTXSIM_JSON"))
    write_json(path, totals, whole, rows, all, kernels, overhead);
  std::fflush(stdout);
  for (const auto& [name, kernel] : rows) {
    if (kernel.counters[kUnwrittenReads] == 0) continue;
    std::fprintf(
        stderr, "ptxsim: warning: %s read unwritten global memory %.0f times, first by: %s\n",
        name.c_str(), kernel.counters[kUnwrittenReads], kernel.first_unwritten_read.c_str());
  }
  if (std::getenv("PTXSIM_REPORT") == nullptr) return;
  if (rows.empty()) return void(std::fprintf(stderr, "ptxsim: no kernel was launched\n"));
  std::fprintf(stderr, "\nptxsim: compute_%d PTX on a simulated %s. No GPU ran this.\n",
               totals.architecture, gpu().name);
  std::fprintf(stderr, "%-46s %7s %7s %7s %5s %7s %4s %7s %7s %7s %4s %9s %s\n", "kernel", "launch",
               "threads", "w.instr", "lanes", "sectors", "used", "local", "confl.", "atomics",
               "regs", "est. ms", "limit");
  std::ranges::for_each(rows, print_row);
  print_row(all);
  for (u64 index = 0; index < std::min<u64>(rows.size(), 3); ++index) print_lines(rows[index]);
  std::fprintf(stderr,
               "counted:  %.0f launches, %.0f synchronisations, %.0f copies (%sB in, %sB out), "
               "%.0f memsets, %.0f allocations (peak %sB)\n",
               all.second.counters[kLaunches], totals.synchronisations, totals.copies,
               brief(totals.bytes_to_device).c_str(), brief(totals.bytes_to_host).c_str(),
               totals.memsets, totals.allocations, brief(memory().peak).c_str());
  std::fprintf(
      stderr,
      "measured: %.3f s of host CPU time outside the simulator, %.1f s inside (%s warp "
      "instructions/s)\n",
      whole.host_seconds, totals.simulator_seconds,
      brief(ratio(all.second.counters[kWarpInstructions], totals.simulator_seconds)).c_str());
  std::fprintf(stderr,
               "ESTIMATE, not a measurement: %.2f ms = %.2f kernels + %.2f copies + %.2f overheads "
               "+ %.2f host; opening the GPU is extra\n",
               1e3 * (whole.device_seconds + whole.host_seconds), 1e3 * kernels,
               1e3 * totals.copy_seconds, 1e3 * overhead, 1e3 * whole.host_seconds);
}

}  // namespace ptxsim
