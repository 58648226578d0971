// Times each step of a stage on each engine, beside the memory's bandwidth.
#include <map>

#include "bench/workload.hpp"
#include "host/engine/cpu/bucket_filter.hpp"
#include "host/engine/cpu/cpu_engine.hpp"
#include "host/registry/generate.hpp"
#include "host/registry/read.hpp"
#include "host/search/open_labels.hpp"

namespace stagewise::detail {
namespace {

constexpr int kJobs = 22;

Hardware& hardware() {
  static const Settings settings = [] {
    Settings chosen;
    chosen.eager = true;
    return chosen;
  }();
  static Hardware instance(settings);
  return instance;
}

const Formulation& flow_shop() {
  static const auto problem = make_problem(
      std::move(parse_instances("steps", generate({"flowshop", kJobs, 4}), {}).front()), {});
  static const Plan plan =
      problem->plan({Mode::kPlain, problem->ceiling(), 0, nullptr, "", hardware().host()});
  return plan.formulations.front();
}

std::unique_ptr<Engine> cpu_engine() {
  return make_cpu_engine(flow_shop().layout, *flow_shop().cpu, flow_shop().cost(1, 1),
                         hardware().host());
}

std::unique_ptr<Stage> copy_of(Engine& engine, const Rows& rows) {
  Rows copy(hardware().host().memory, flow_shop().layout, rows.size);
  std::memcpy(copy.data(), rows.data(), rows.size * flow_shop().layout.row_bytes());
  return engine.adopt(std::move(copy));
}

/// Runs a whole step, and times only the engine call numbered `timed`.
void engine_call(benchmark::State& state, Engine& engine, Device* device, int timed) {
  const Workload& work = workload(state.range(0));
  const auto parents = copy_of(engine, work.parents);
  Yield yield;
  const std::array<std::function<void()>, 3> calls{
      [&] { engine.expand(*parents, 0, parents->size(), yield); }, [&] { engine.reduce(); },
      [&] { engine.finish(false); }};
  while (state.KeepRunning()) {
    state.PauseTiming();
    engine.begin(work.step, work.children.size);
    for (int call = 0; call <= timed; ++call) {
      if (call == timed) state.ResumeTiming();
      calls[call]();
      if (device != nullptr) wait_for(*device);
    }
  }
  count_labels(state, work);
}

/// The two halves of the CPU's `reduce`, on one thread. Its filter removes duplicates as it goes.
void bucket_half(benchmark::State& state, bool sorting) {
  const Workload& work = workload(state.range(0));
  const Layout& layout = work.layout;
  const int bits = bits_for(work.children.size / 8192);
  std::vector<std::vector<Word>> buckets(std::size_t{1} << bits);
  for (std::size_t index = 0; index < work.children.size; ++index) {
    const Word* const row = work.children.data() + index * layout.row_words;
    std::vector<Word>& bucket = buckets[layout.sort_word(row + 1) >> (layout.sort_bits() - bits)];
    bucket.insert(bucket.end(), row, row + layout.row_words);
  }
  BucketFilter filter;
  while (state.KeepRunning()) {
    for (std::vector<Word>& bucket : buckets) {
      if (!sorting) state.PauseTiming();
      filter.rows.clear();
      for (std::size_t word = 0; word < bucket.size(); word += layout.row_words)
        filter.rows.push_back(&bucket[word]);
      filter.sort(layout);
      if (sorting) continue;
      state.ResumeTiming();
      filter.filter(layout, 0);
    }
  }
  count_labels(state, work);
}

void memory_bandwidth(benchmark::State& state) {
  constexpr std::size_t kBytes = 512 << 20;
  const std::vector<char> source(kBytes, 1);
  std::vector<char> target(kBytes, 2);
  while (state.KeepRunning()) {
    hardware().host().threads.run_pieces(0, kBytes, 8 << 20,
                                         [&](std::size_t begin, std::size_t end, int) {
                                           std::memcpy(&target[begin], &source[begin], end - begin);
                                         });
  }
  state.SetBytesProcessed(state.iterations() * 2 * static_cast<std::int64_t>(kBytes));
}

void register_engine(const std::string& name, const std::shared_ptr<Engine>& engine,
                     Device* device) {
  int call = 0;
  for (const char* step : {"/expand", "/reduce", "/finish"}) {
    benchmark::RegisterBenchmark(
        (name + step).c_str(),
        [=](benchmark::State& state) { engine_call(state, *engine, device, call); })
        ->Apply(at_sizes_ten_apart)
        ->Iterations(5);
    ++call;
  }
}

}  // namespace

const Workload& workload(std::size_t children) {
  static std::map<std::size_t, Workload> known;
  if (known.contains(children)) return known[children];
  const auto engine = cpu_engine();
  auto stage = engine->adopt(
      replay_level(flow_shop(), OpenLabels::root().levels[0], 0, {}, hardware().host().memory));
  Step step;
  const auto advance = [&](std::size_t parents) {
    Yield yield;
    engine->begin(step, parents * kJobs);
    engine->expand(*stage, 0, parents, yield);
    if (step.filter) engine->reduce();
    return engine->finish(false);
  };
  for (; stage->size() * (kJobs - step.depth) < children; ++step.depth)
    stage = advance(stage->size());
  const std::size_t parents = children / (kJobs - step.depth);
  Workload& work = known[children] = {flow_shop().layout, step, stage->read(0, parents), {}};
  step.filter = false;
  work.children = advance(parents)->take_rows();
  return work;
}

void count_labels(benchmark::State& state, const Workload& work) {
  const std::int64_t labels = state.iterations() * static_cast<std::int64_t>(work.children.size);
  state.SetItemsProcessed(labels);
  state.SetBytesProcessed(2 * labels * static_cast<std::int64_t>(work.layout.row_bytes()));
}

}  // namespace stagewise::detail

int main(int count, char** arguments) {
  using namespace stagewise::detail;
  benchmark::Initialize(&count, arguments);
  benchmark::RegisterBenchmark("host/memory_copy", memory_bandwidth)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
  register_engine("cpu", cpu_engine(), nullptr);
  benchmark::RegisterBenchmark("cpu/sort_one_thread", bucket_half, true)
      ->Apply(at_sizes_ten_apart)
      ->Iterations(3);
  benchmark::RegisterBenchmark("cpu/unique_and_filter_one_thread", bucket_half, false)
      ->Apply(at_sizes_ten_apart)
      ->Iterations(3);
  const auto kernels = flow_shop().device();
  const auto gpu =
      hardware().gpus() > 0 ? hardware().devices().borrow(0, hardware().host().stop) : nullptr;
  if (gpu != nullptr) {
    Device* const device = gpu->device();
    register_engine(
        "cuda", make_cuda_engine(flow_shop().layout, *kernels, *device, hardware().host()), device);
#ifdef STAGEWISE_DEVICE_STEPS
    register_device_steps(*device);
#endif
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::ClearRegisteredBenchmarks();
}
