#include "host/python/generated_problem.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <mutex>

#include "cuda/models/generated/loading.hpp"
#include "host/api/user_problem.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/python/supervisor.hpp"
#include "host/report/report.hpp"

namespace stagewise::detail {
namespace {

/// The model failed on a successor of the label at the end of this path.
struct Fault : std::exception {
  explicit Fault(Sequence moves) : path(std::move(moves)) {}
  Sequence path;
};

/// A checkpoint's search was made with wider integers or more stages.
struct LargerSearch : std::exception {
  explicit LargerSearch(std::string_view formulation) : name(formulation) {}
  std::string name;
};

template <class T>
T field(nb::handle job, const char* name) {
  return nb::cast<T>(job.attr(name));
}

template <class Function>
Function* function_at(nb::handle job, const char* name) {
  const auto addresses = field<std::map<std::string, std::uintptr_t>>(job, "functions");
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return addresses.contains(name) ? reinterpret_cast<Function*>(addresses.at(name)) : nullptr;
}

/// The first search that goes to a GPU has the code for it made, and the others share its kernels.
template <class Value>
auto kernels_on_demand([[maybe_unused]] const GeneratedModel<Value>& model,
                       [[maybe_unused]] nb::handle job, [[maybe_unused]] Supervisor& supervisor) {
  struct Loaded {
    std::once_flag once;
    std::shared_ptr<const DeviceKernels> kernels;
  };
  return [=, &supervisor, loaded = std::make_shared<Loaded>()] {
#ifdef STAGEWISE_LOADS_KERNELS
    std::call_once(loaded->once, [&] {
      DeviceCode code;
      supervisor.in_python([&] {
        std::tie(code.ptx, code.entries) =
            nb::cast<std::pair<std::string, decltype(code.entries)>>(job.attr("device_code")());
      });
      if (!code.ptx.empty()) loaded->kernels = load_kernels(model, code);
    });
#endif
    return loaded->kernels;
  };
}

template <class Value>
Formulation formulation_of(nb::handle job, Supervisor& supervisor) {
  using Model = GeneratedModel<Value>;
  TableStore tables;
  const auto bytes = field<nb::bytes>(job, "data");
  std::vector<Word> data(bytes.size() / sizeof(Word));
  std::memcpy(data.data(), bytes.data(), bytes.size());
  const Table<Value> root = tables.keep(field<std::vector<Value>>(job, "root_values"));
  const GeneratedFunctions functions{
      function_at<GeneratedBranch>(job, "branch"), function_at<GeneratedBranch>(job, "sift"),
      function_at<GeneratedApply>(job, "apply"), function_at<GeneratedBound>(job, "bound")};
  const int children = field<int>(job, "children");
  const Model model{{.item_bits = field<int>(job, "key_bits"),
                     .resources = static_cast<int>(root.size),
                     .payload = functions.bound != nullptr ? 1 : 0,
                     .children = children,
                     .stages = field<int>(job, "stages"),
                     .scratch = functions.sift != nullptr ? Model::kSiftedCells * children : 0},
                    tables.keep(std::move(data)),
                    functions,
                    tables.keep(field<std::vector<Word>>(job, "root_key")).data,
                    root.data};
  Formulation formulation = user_formulation(model, std::move(tables));
  formulation.name = field<std::string>(job, "name");
  formulation.guided = functions.sift != nullptr;
  formulation.device = kernels_on_demand(model, job, supervisor);
  formulation.model_bytes = [identity = field<std::string>(job, "identity")] { return identity; };
  formulation.decode = [](const Sequence& moves) {
    if (moves.back() == kFaultMove) throw Fault({moves.begin(), moves.end() - 1});
    return Solution{moves};
  };
  return formulation;
}

class GeneratedProblem final : public UserProblem {
 public:
  GeneratedProblem(nb::handle job, Supervisor& supervisor)
      : UserProblem(field<int>(job, "value_bits") == 32
                        ? formulation_of<std::int32_t>(job, supervisor)
                        : formulation_of<std::int64_t>(job, supervisor)),
        root_bound_(field<std::optional<std::int64_t>>(job, "root_bound").value_or(-kInfinity)),
        outgrown_(field<std::vector<std::string>>(job, "outgrown")) {}

  std::int64_t evaluate(const Solution& solution) const override {
    const std::int64_t value = UserProblem::evaluate(solution);
    const std::scoped_lock lock(mutex_);
    if (value < best_.value) best_ = {value, solution};
    return value;
  }

  std::int64_t first_bound(const HostContext& /*host*/) override { return root_bound_; }

  Plan plan(const Request& request) override {
    if (!request.required.empty() && request.required != formulation().name &&
        std::ranges::count(outgrown_, request.required) == 0)
      throw LargerSearch(request.required);
    return UserProblem::plan(request);
  }

  /// The best solution that has been checked, even if the search has ended in an exception.
  const Sequence& best() const { return best_.solution.sequence; }

 private:
  std::int64_t root_bound_;
  std::vector<std::string> outgrown_;
  mutable std::mutex mutex_;
  mutable Found best_{kInfinity, {}};
};

void describe(const Outcome& outcome, const nb::dict& fields) {
  const Result result = result_of(outcome);
  fields["status"] = std::string(name_of(result.status));
  if (result.stopped_by != StoppedBy::kNothing)
    fields["stopped_by"] = std::string(name_of(result.stopped_by));
  fields["value"] = result.value;
  fields["bound"] = result.bound;
  fields["moves"] = result.moves;
  fields["optima"] = outcome.optima;
  fields["optima_complete"] = outcome.optima_complete;
  fields["solutions"] = result.solutions;
  fields["engine"] = result.engine;
  fields["notes"] = result.notes;
  const Statistics& counts = result.statistics;
  fields["stats"] = std::map<std::string, std::uint64_t>{{"expanded", counts.expanded},
                                                         {"generated", counts.generated},
                                                         {"kept", counts.kept},
                                                         {"peak_bytes", counts.peak_bytes}};
}

bool is_about_the_model(const std::exception& error) {
  const std::type_info& kind = typeid(error);
  return kind == typeid(Fault) || kind == typeid(LargerSearch) || kind == typeid(UnsoundBound);
}

/// Values are minimised. The answer has a result's fields, or else what ended the search.
nb::dict run(nb::handle job, const nb::dict& keywords) {
  Supervisor supervisor;
  Settings settings = settings_from(search_options(keywords));
  take(keywords, "upper_bound", settings.upper_bound);
  Sequence initial;
  take(keywords, "initial", initial);
  if (!initial.empty()) settings.initial = Solution{initial};
  supervisor.attend(settings, keywords, [](std::int64_t value) { return std::to_string(value); });
  GeneratedProblem problem(job, supervisor);
  nb::dict fields;
  try {
    describe(supervisor.solve(problem, settings, is_about_the_model), fields);
  } catch (const Fault& fault) {
    fields["fault"] = fault.path;
  } catch (const LargerSearch& search) {
    fields["larger"] = search.name;
  } catch (const UnsoundBound&) {
    fields["unsound"] = true;
  }
  fields["best"] = problem.best();
  fields["raised"] = supervisor.raised;
  return fields;
}

}  // namespace

void bind_generated_problem(nb::module_& module) {
  module.def("check_options",
             [](const nb::dict& keywords) { settings_from(search_options(keywords)); });
  module.def("run_model", run);
}

}  // namespace stagewise::detail
