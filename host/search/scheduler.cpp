#include "host/search/scheduler.hpp"

#include <fmt/format.h>
#include <pthread.h>

#include "host/search/tuning.hpp"

namespace stagewise::detail {
namespace {

thread_local Slot* own_slot = nullptr;

}  // namespace

Slot::Slot(Scheduler& scheduler, int its_thread, int its_gpu)
    : thread(its_thread), gpu(its_gpu), scheduler_(scheduler), lock_(scheduler.mutex_) {}

Slot::Release::Release(Slot& its_slot, const std::string& activity) : slot(its_slot) {
  slot.show(activity);
  slot.lock_.unlock();
  if (!activity.empty()) range.emplace(activity);
}

Slot::Release::~Release() {
  range.reset();
  slot.lock_.lock();
  slot.show({});
}

std::string Slot::show(std::string activity) {
  if (scheduler_.timeline_ != nullptr && (thread != kNone || on_gpu())) {
    scheduler_.timeline_->show(
        on_gpu() ? fmt::format("GPU {}", gpu) : fmt::format("Thread {:03}", thread), activity);
  }
  return std::exchange(activity_, std::move(activity));
}

void Slot::spend(Work work) {
  work += std::exchange(unspent_, 0);
  if (scheduler_.work_left_.fetch_sub(work) <= work) scheduler_.stop_.request();
  if (!scheduler_.alone_ || tasks_.empty()) return;
  scheduler_.work_ += work;
  scheduler_.pass_of(*tasks_.back(), gpu) += static_cast<double>(work) / share_;
}

void Slot::pause(Work work, const Stop* stop) {
  unspent_ += work;
  const bool has_news = !scheduler_.alone_ && scheduler_.news_ != news_seen_;
  if (!has_news && unspent_ < std::min(kSchedulerTuning.slice, scheduler_.work_left())) return;
  const std::scoped_lock lock(lock_);
  spend(0);
  news_seen_ = scheduler_.news_;
  if (stop == nullptr) return;
  scheduler_.review();
  std::string activity = show({});
  scheduler_.serve(*this, stop);
  show(std::move(activity));
}

Scheduler::~Scheduler() {
  std::unique_lock lock(mutex_);
  closing_ = true;
  lock.unlock();
  announce();
  for (std::thread& thread : threads_) thread.join();
}

void Scheduler::run(std::size_t pieces, const Body& body) const {
  if (count_ == 1 || pieces <= 1 || SharedLoop::is_in_piece()) return Threads::run(pieces, body);
  const auto tell = [this] { announce(); };
  if (own_slot != nullptr && &own_slot->scheduler_ == this && !own_slot->on_gpu())
    return own_slot->loop_.run(pieces, body, own_slot->thread, tell);
  const std::unique_lock turn(guest_mutex_, std::try_to_lock);
  if (!turn) return Threads::run(pieces, body);
  if (alone_) Slot(const_cast<Scheduler&>(*this)).scheduler_.spread();
  guest_loop_.run(pieces, body, count_ - 1, tell);
}

void Scheduler::run_tasks(std::vector<std::shared_ptr<Task>> tasks,
                          const std::function<bool()>& done, Stop& scope,
                          const std::function<void(Slot&)>& tick) {
  Slot own(*this);
  for (auto& task : std::exchange(tasks, {})) add(std::move(task));
  takes_posts_ = true;
  failure_ = nullptr;
  done_ = done;
  scope_ = &scope;
  review();
  if (threads_.empty()) start_thread(0, Slot::kNone);
  announce();
  for (bool last = false; !last;) {
    last = !done_ && running_ == 0;
    guard([&] {
      own.unlocked("", [&] {
        std::unique_lock lock(news_mutex_);
        if (!last)
          has_posts_.wait_for(lock, kSchedulerTuning.tick, [&] { return !posts_.empty(); });
        takes_posts_ = !last;
        const auto posts = std::exchange(posts_, {});
        lock.unlock();
        for (const auto& call : posts) call();
      });
      if (done_) tick(own);
    });
    if (alone_ && running_ > 0) continue;
    review();
    announce();
  }
  tasks_.clear();
  if (failure_) std::rethrow_exception(failure_);
}

void Scheduler::post(std::function<void()> call) {
  std::unique_lock lock(news_mutex_);
  if (!takes_posts_) {
    lock.unlock();
    return call();
  }
  posts_.push_back(std::move(call));
  has_posts_.notify_one();
}

void Scheduler::add(std::shared_ptr<Task> task, const Task* peer) {
  task->passes_ = peer != nullptr ? peer->passes_ : passes_;
  tasks_.push_back(std::move(task));
}

void Scheduler::spread() {
  if (!alone_.exchange(false)) return;
  spread_at_ = stop_.elapsed();
  charged_at_ = work_ = std::max(work_, static_cast<Work>(age() * kWorkInSecond));
  while (size_of(threads_) < count_) start_thread(size_of(threads_), Slot::kNone);
}

void Scheduler::feed(int gpus) {
  for (int gpu = size_of(passes_) - 1; gpu < gpus; ++gpu) {
    spread();
    passes_.push_back(0);
    start_thread(Slot::kNone, gpu);
  }
}

Work Scheduler::now() const {
  return work_ + (alone_ ? 0 : static_cast<Work>((stop_.elapsed() - spread_at_) * kWorkInSecond));
}

double Scheduler::age() {
  timespec used{};
  if (clockid_t clock = 0;
      !threads_.empty() && pthread_getcpuclockid(threads_[0].native_handle(), &clock) == 0)
    clock_gettime(clock, &used);
  return std::max(static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec),
                  stop_.elapsed() / (size_of(threads_) > 1 ? 1 : kSchedulerTuning.most_delay));
}

void Scheduler::start_thread(int thread, int gpu) {
  threads_.emplace_back([=, this] {
    Slot slot(*this, thread, gpu);
    slots_.push_back(own_slot = &slot);
    serve(slot, nullptr);
    std::erase(slots_, &slot);
  });
}

void Scheduler::serve(Slot& slot, const Stop* paused_stop) {
  const std::shared_ptr<Task> paused = paused_stop != nullptr ? slot.tasks_.back() : nullptr;
  const double paused_share = slot.share_;
  charge();
  slot.tasks_.emplace_back();
  while (paused ? done_ && !paused_stop->requested() : !closing_) {
    slot.news_seen_ = news_;
    const Choice choice = choose(slot, paused);
    if (choice.resumes) break;
    if (choice.task) {
      run_slice(slot, choice);
    } else if (slot.thread != count_ - 1 && !slot.on_gpu() && guest_loop_.has_pieces()) {
      slot.unlocked("loop", [&] { guest_loop_.help(slot.thread, [] { return true; }); });
    } else {
      await_news(slot);
    }
  }
  slot.tasks_.pop_back();
  slot.share_ = paused && !paused->has_ended() ? paused->share(false) : paused_share;
}

Scheduler::Choice Scheduler::choose(Slot& slot, const std::shared_ptr<Task>& paused) {
  charge();
  Choice best;
  const int for_feeders = std::min(feeding_, count_ / kSchedulerTuning.threads_for_a_feeder);
  const bool may_help_guest = !slot.on_gpu() && slot.thread != count_ - 1;
  if (slot.thread >= count_ - for_feeders || (may_help_guest && guest_loop_.has_pieces()))
    return best;
  const auto consider = [&](Choice choice, double coming = 0) {
    choice.pass = pass_of(*choice.task, slot.gpu) + coming;
    if (choice.pass < best.pass) best = std::move(choice);
  };
  for (Slot* const other : slots_) {
    if (!slot.on_gpu() && other->loop_.has_pieces())
      consider({.task = other->tasks_.back(), .helped = other});
  }
  if (paused) consider({.task = paused, .resumes = true});
  double& latest = passes_[slot.gpu + 1];
  const double most_owed =
      kSchedulerTuning.most_owed * static_cast<double>(charged_at_) * (slot.on_gpu() ? 1 : count_);
  for (const auto& task : tasks_) {
    if (!done_ || std::ranges::count(slot.tasks_, task) > 0) continue;
    if (task->is_ready(slot)) {
      consider({.task = task},
               static_cast<double>(task->coming(slot)) / task->share(slot.on_gpu()));
    } else if (!alone_) {
      // Only some of the time that a task could not use is owed to it.
      pass_of(*task, slot.gpu) = std::max(pass_of(*task, slot.gpu), latest - most_owed);
    }
  }
  if (best.task) latest = std::max(latest, pass_of(*best.task, slot.gpu));
  return best;
}

void Scheduler::run_slice(Slot& slot, const Choice& choice) {
  slot.tasks_.back() = choice.task;
  slot.share_ =
      choice.helped != nullptr ? choice.helped->share_ : choice.task->share(slot.on_gpu());
  ++running_;
  feeding_ += slot.on_gpu() ? 1 : 0;
  guard([&] {
    if (choice.helped == nullptr) return choice.task->run(slot);
    const double end = stop_.elapsed() + kSchedulerTuning.slice / kWorkInSecond;
    slot.unlocked(std::string(choice.helped->activity_), [&] {
      choice.helped->loop_.help(slot.thread, [&] { return stop_.elapsed() < end; });
    });
  });
  slot.spend(0);
  charge();
  slot.tasks_.back() = nullptr;
  feeding_ -= slot.on_gpu() ? 1 : 0;
  --running_;
  if (choice.helped == nullptr) {
    review();
    announce();
  }
  if (!done_ && running_ == 0) post([] {});
}

void Scheduler::await_news(Slot& slot) {
  slot.unlocked("", [&] {
    const auto has_news = [&] { return news_ != slot.news_seen_; };
    if (!alone_ && spin_until(has_news)) return;
    std::unique_lock lock(news_mutex_);
    ++sleepers_;
    has_news_.wait(lock, has_news);
    --sleepers_;
  });
}

void Scheduler::announce() const {
  ++news_;
  if (sleepers_ == 0) return;
  const std::scoped_lock lock(news_mutex_);
  has_news_.notify_all();
}

// All slots are charged at once, so a long slice pays as it goes.
void Scheduler::charge() {
  const Work time = alone_ ? 0 : now() - charged_at_;
  if (time < kSchedulerTuning.shortest_charge) return;
  charged_at_ += time;
  for (const Slot* const slot : slots_) {
    if (slot->tasks_.empty() || slot->tasks_.back() == nullptr) continue;
    pass_of(*slot->tasks_.back(), slot->gpu) += static_cast<double>(time) / slot->share_;
    if (slot->on_gpu()) gpu_time_ += static_cast<double>(time);
  }
}

void Scheduler::review() {
  if (!done_) return;
  guard([&] {
    for (const auto& task : std::vector(tasks_)) task->synchronize();
    std::erase_if(tasks_, std::mem_fn(&Task::has_ended));
  });
  if (!failure_ && !done_()) return;
  done_ = nullptr;
  scope_->request();
}

void Scheduler::guard(const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    if (!failure_) failure_ = std::current_exception();
    stop_.request();
  }
}

double& Scheduler::pass_of(Task& task, int gpu) {
  task.passes_.resize(passes_.size());
  return task.passes_[gpu + 1];
}

}  // namespace stagewise::detail
