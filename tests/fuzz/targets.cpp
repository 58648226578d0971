// One libFuzzer target for each common format, each family's own formats and the checkpoint loader,
// chosen by STAGEWISE_FUZZ_TARGET. Any input must give a problem or an `InputError`: no other
// exception, crash, leak or undefined behaviour.
#include <fmt/format.h>
#include <zlib.h>

#include <map>

#include "host/portfolio/checkpoint.hpp"
#include "host/registry/common_formats.hpp"
#include "host/registry/read.hpp"
#include "host/report/claims.hpp"

namespace stagewise::detail {
namespace {

using FuzzTarget = std::function<void(const std::string&)>;

void build_all(Instances instances, const ProblemOptions& options) {
  for (Instance& instance : instances) {
    const auto problem = make_problem(std::move(instance), options);
    problem->ceiling();
    MemoryBudget memory(std::size_t{1} << 30);
    problem->evident_infeasibility({memory, Threads(), Stop()});
  }
}

FuzzTarget readers(std::vector<Reader> list) {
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
         "2 1 1 2\n0 9\n0 9\n1 1 0 0 6\n2 0 0 0 0\n3 2 0 0 0\n",
         R"({"depots": [{"at": [0, 0]}], "vehicles": [{}], "customers": [{"at": [0, 1]}, {"at": [1, 0]}]})"}) {
      try {
        verify_claim(*make_problem(parse_instances("instance", text, {}).front(), {}), claim);
      } catch (const InvalidSolution&) {
        continue;
      }
    }
  }
}

/// The first line chooses the options, as `name=value` between blanks.
void read_with_options(const std::string& bytes) {
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  ProblemOptions options;
  for (const std::string_view word : split(std::string_view(bytes).substr(0, end))) {
    const std::size_t equals = word.find('=');
    const auto option =
        std::ranges::find(problem_options(), word.substr(0, equals), &ProblemOption::name);
    if (option != problem_options().end() && option->name != "encoding")
      options.set(*option, std::string(word.substr(equals + 1)));
  }
  // Further files follow form feeds, and an option names one by its number from 1.
  const std::size_t second = std::min(bytes.find('\f', end), bytes.size());
  options.fetch = [&](const std::string& name) {
    const auto files = split(std::string_view(bytes).substr(second), "\f");
    const std::size_t number = name.size() == 1 ? static_cast<std::size_t>(name[0] - '1') : 0;
    return std::string(number < files.size() ? files[number] : "");
  };
  build_all(parse_instances("input", bytes.substr(end, second - end), options), options);
}

/// Mutations of a packed workbook would all fail its checksums. So the input is the XML of a sheet,
/// its strings, its styles and the workbook, with form feeds between, and is packed here.
void read_sheet(const std::string& bytes) {
  constexpr const char* kRelation = R"(<Relationship Id="{0}" Type="/{0}" Target="{0}.xml"/>)";
  const auto relation = [&](const char* type) { return fmt::format(kRelation, type); };
  std::vector<std::pair<std::string, std::string>> parts{
      {"worksheet.xml", ""},
      {"sharedStrings.xml", "<a/>"},
      {"styles.xml", "<a/>"},
      {"officeDocument.xml", R"(<a><sheets><sheet id="worksheet"/></sheets></a>)"},
      {"_rels/.rels", "<a>" + relation("officeDocument") + "</a>"},
      {"_rels/officeDocument.xml.rels",
       "<a>" + relation("worksheet") + relation("sharedStrings") + relation("styles") + "</a>"}};
  const auto pieces = split(bytes, "\f");
  for (std::size_t part = 0; part < std::min(pieces.size(), parts.size()); ++part)
    parts[part].second = pieces[part];
  const auto little = [](std::size_t number, int length) {
    std::string text;
    for (int byte = 0; byte < length; ++byte) text.push_back(static_cast<char>(number >> 8 * byte));
    return text;
  };
  std::string archive;
  std::string directory;
  for (const auto& [name, content] : parts) {
    const auto sum = crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
    const std::string entry = little(10, 8) + little(0, 2) + little(sum, 4) +
                              little(content.size(), 4) + little(content.size(), 4) +
                              little(name.size(), 4);
    directory += fmt::format("PK\x01\x02{}{}{}{}{}{}", little(0, 2), entry, little(0, 8),
                             little(0, 2), little(archive.size(), 4), name);
    archive += fmt::format("PK\x03\x04{}{}{}", entry, name, content);
  }
  const std::string end =
      fmt::format("PK\x05\x06{0}{1}{1}{2}{3}{4}", little(0, 4), little(parts.size(), 2),
                  little(directory.size(), 4), little(archive.size(), 4), little(0, 2));
  build_all(parse_instances("input", archive + directory + end, {}), {});
}

void read_any(const std::string& bytes) { build_all(parse_instances("input", bytes, {}), {}); }

FuzzTarget chosen_target() {
  const std::map<std::string, FuzzTarget> targets{{"detection", read_any},
                                                  {"workbook", read_any},
                                                  {"lists", read_any},
                                                  {"sheet", read_sheet},
                                                  {"options", read_with_options},
                                                  {"routing-tables", read_with_options},
                                                  {"matrices", readers({read_csv})},
                                                  {"times", readers({read_csv})},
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
  static const stagewise::detail::FuzzTarget target = stagewise::detail::chosen_target();
  try {
    target({reinterpret_cast<const char*>(data), size});
  } catch (const stagewise::InputError&) {
    return 0;
  }
  return 0;
}
