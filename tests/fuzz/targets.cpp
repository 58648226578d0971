// One libFuzzer target for each common format, each family's own formats and the checkpoint loader,
// chosen by STAGEWISE_FUZZ_TARGET. Any input must give a problem or an `InputError`: no other
// exception, crash, leak or undefined behaviour.
#include <zlib.h>

#include <map>

#include "host/driver/checkpoint.hpp"
#include "host/registry/common_formats.hpp"
#include "host/registry/read.hpp"
#include "host/report/claims.hpp"

namespace stagewise::detail {
namespace {

using Target = std::function<void(const std::string&)>;

void build_all(Instances instances, const ProblemOptions& options) {
  for (Instance& instance : instances) {
    const auto problem = make_problem(std::move(instance), options);
    problem->ceiling();
    problem->evident_infeasibility();
  }
}

Target readers(std::vector<Reader> list) {
  return [list = std::move(list)](const std::string& bytes) {
    const ProblemOptions options;
    const Text text("wt3", bytes, options);
    if (text.lines.empty()) return;
    for (const auto read : list) {
      try {
        build_all(read(text), options);
      } catch (const InputError&) {
        continue;
      }
    }
  };
}

/// The checksum would stop every mutation at the door, so the right one is added.
void load_checkpoint(std::string bytes) {
  const auto sum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  for (int byte = 0; byte < 4; ++byte) bytes.push_back(static_cast<char>(sum >> 8 * byte));
  decode_checkpoint(bytes);
}

void check_claims(const std::string& bytes) {
  for (const Claim& claim : parse_claims("result", bytes)) {
    for (
        const char* text :
        {"2 2\n0 2 1 2\n1 2 0 2\n", "duration,due\n1,2\n3,4\n", "x,y\n0,0\n1,1\n",
         R"({"depots": [{"at": [0, 0]}], "vehicles": [{}], "customers": [{"at": [0, 1]}, {"at": [1, 0]}]})"}) {
      try {
        verify_claim(*make_problem(parse_instances("instance", text, {}).front(), {}), claim);
      } catch (const InvalidSolution&) {
        continue;
      }
    }
  }
}

Target chosen_target() {
  const std::map<std::string, Target> targets{
      {"detection",
       [](const std::string& bytes) { build_all(parse_instances("input", bytes, {}), {}); }},
      {"tsplib", readers({read_tsplib})},
      {"csv", readers({read_csv})},
      {"json", readers({read_json})},
      {"results", check_claims},
      {"checkpoint", load_checkpoint}};
  const char* const name = std::getenv("STAGEWISE_FUZZ_TARGET");
  const Family* const family = find_family(name != nullptr ? name : "");
  if (family == nullptr) return targets.at(name != nullptr ? name : "detection");
  std::vector<Reader> own;
  std::ranges::transform(family->keyword_formats, std::back_inserter(own), &KeywordFormat::read);
  std::ranges::transform(family->bare_formats, std::back_inserter(own), &BareFormat::read);
  return readers(own);
}

}  // namespace
}  // namespace stagewise::detail

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const stagewise::detail::Target target = stagewise::detail::chosen_target();
  try {
    target({reinterpret_cast<const char*>(data), size});
  } catch (const stagewise::InputError&) {
    return 0;
  }
  return 0;
}
