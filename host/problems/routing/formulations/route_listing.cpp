#include "host/problems/routing/formulations/route_listing.hpp"

#include "host/engine/cpu/cpu_engine.hpp"
#include "host/search/tuning.hpp"

namespace stagewise::detail {
namespace {

/// Touching fresh pages is slow, so a large stage is copied in pieces that a stop cuts short.
template <class Copy>
void copy_in_pieces(std::size_t labels, const Stop& stop, const Copy& copy) {
  constexpr std::size_t kPiece = 1 << 16;
  for (std::size_t begin = 0; begin < labels && !stop.requested(); begin += kPiece)
    copy(begin, std::min(labels, begin + kPiece));
}

}  // namespace

RouteListing::RouteListing(const FleetTerms& terms, const ReducedCosts& reduced)
    : terms_(terms),
      formulation_(single_routes(terms, reduced)),
      rows_(formulation_.layout.row_words) {
  formulation_.cpu->root(formulation_.layout, rows_.data());
  pool_.words = words_for(terms.customers);
  add_optional_customers();
}

void RouteListing::add_optional_customers() {
  for (int customer = 0; customer < terms_.customers; ++customer) {
    const int partner = terms_.partner_of(customer);
    if (!terms_.is_optional(customer) || partner > customer) continue;
    pool_.routes.push_back({terms_.joint_prize(customer), 0, 0, 0, -1});
    const std::size_t first = pool_.sets.size();
    pool_.sets.resize(first + pool_.words);
    add_bit(&pool_.sets[first], customer);
    if (partner >= 0) add_bit(&pool_.sets[first], partner);
  }
}

std::size_t RouteListing::bytes(std::size_t children) const {
  std::size_t total = pool_.routes.size() * (sizeof(RoutePool::Route) + sizeof(Word) * pool_.words);
  for (const std::vector<Link>& links : links_) total += links.size() * sizeof(Link);
  return 2 * total + 3 * (labels_ + children) * formulation_.layout.row_bytes();
}

Work RouteListing::advance(std::int64_t limit, const HostContext& host) {
  const Layout& layout = formulation_.layout;
  const std::size_t most_bytes = host.memory.limit() / 2;
  const std::size_t slice = 1 + most_bytes / 8 / layout.row_bytes() / layout.shape.children;
  const auto engine = make_cpu_engine(layout, *formulation_.cpu, formulation_.cost(1, 1), host);
  Rows parents(host.memory, layout, labels_);
  const std::size_t words = layout.row_words;
  copy_in_pieces(labels_, host.stop, [&](std::size_t begin, std::size_t end) {
    std::copy(rows_.data() + begin * words, rows_.data() + end * words,
              parents.data() + begin * words);
  });
  if (abandon_at(host.stop)) return 0;
  std::unique_ptr<Stage> stage = engine->adopt(std::move(parents));
  Yield yield;
  engine->begin(
      {.limit = limit, .depth = size_of(links_), .comparisons = kWorkerTuning.comparisons},
      2 * labels_);
  for (std::size_t first = 0; first < labels_ && state_ == State::kOpen; first += slice) {
    engine->expand(*stage, first, std::min(labels_, first + slice), yield);
    if (!abandon_at(host.stop) && bytes(engine->batch_size()) > most_bytes)
      state_ = State::kTooLarge;
  }
  const Work work = formulation_.cost(labels_, engine->batch_size());
  if (state_ == State::kTooLarge) return work;
  add_routes(yield);
  engine->reduce();
  stage = engine->finish(false);
  if (abandon_at(host.stop)) return work;
  labels_ = stage->size();
  links_.push_back(stage->links(0, labels_));
  rows_ = std::vector<Word>();
  rows_.reserve(labels_ * words);
  copy_in_pieces(labels_, host.stop, [&](std::size_t begin, std::size_t end) {
    rows_.resize(end * words);
    stage->copy_rows(begin, end, rows_.data() + begin * words);
  });
  if (!abandon_at(host.stop) && labels_ == 0) state_ = State::kComplete;
  return work;
}

/// A stop leaves a stage half made, so it ends the listing. Returns whether that is abandoned.
bool RouteListing::abandon_at(const Stop& stop) {
  if (stop.requested()) state_ = State::kTooLarge;
  return state_ == State::kTooLarge;
}

// The labels of one set are neighbours in the stage, as they differ only in their tags.
void RouteListing::add_routes(Yield& yield) {
  const Layout& layout = formulation_.layout;
  std::ranges::sort(yield.finishes, {}, &Finish::link);
  with_value_type(layout.value_bytes, [&]<class Value>(Value) {
    const RowView<Value> labels(rows_.data(), layout);
    const Word* previous = nullptr;
    for (const Finish& finish : yield.finishes) {
      const auto label = labels[parent_of(finish.link)];
      int type = size_of(terms_.vehicles) - 1;
      while (type > 0 && !label.has(terms_.customers + type)) --type;
      const FleetData::Vehicle& vehicle = terms_.vehicles[type];
      const std::int64_t back = vehicle.end < 0 ? 0 : terms_.cost(label.tag(), vehicle.end);
      const RoutePool::Route route{label[0] + vehicle.rate * back, finish.value, finish.link,
                                   size_of(links_), type};
      if (previous != nullptr && layout.same_set(previous, label.key)) {
        if (route.cost < pool_.routes.back().cost) pool_.routes.back() = route;
        continue;
      }
      previous = label.key;
      pool_.routes.push_back(route);
      for (int word = 0; word < pool_.words; ++word)
        pool_.sets.push_back(label.key[word] & low_bits(terms_.customers - word * kWordBits));
    }
  });
}

Solution RouteListing::solution_of(const RoutePool::Route& route) const {
  Sequence moves(route.depth);
  Link link = route.link;
  for (int depth = route.depth; depth-- > 0;) {
    link = links_[depth][parent_of(link)];
    moves[depth] = move_of(link);
  }
  return formulation_.decode(moves);
}

}  // namespace stagewise::detail
