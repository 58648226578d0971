// The model's clock for each of the host's threads. A thread starts at its creator's time, and one
// that joins it goes on from the later of the two. So threads that each drive a device overlap, as
// they would on a real host, although the simulator runs one at a time.
#include <dlfcn.h>
#include <pthread.h>

#include "runtime.hpp"

namespace ptxsim {
namespace {

struct Start {
  void* (*routine)(void*);
  void* argument;
  double time;
};

std::mutex ended_mutex;
auto& ended_at = *new std::map<pthread_t, double>;

void* run_thread(void* packed) {
  const Start start = *std::unique_ptr<Start>(static_cast<Start*>(packed));
  host_clock() = start.time;
  void* const result = start.routine(start.argument);
  const std::scoped_lock lock(ended_mutex);
  ended_at[pthread_self()] = host_clock();
  return result;
}

template <class Function>
Function* system_call(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

double& host_clock() {
  thread_local double now = 0;
  return now;
}

}  // namespace ptxsim

using namespace ptxsim;

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*routine)(void*),
                   void* argument) noexcept {
  static auto* const create =
      system_call<int(pthread_t*, const pthread_attr_t*, void* (*)(void*), void*)>(__func__);
  auto* const start = new (std::nothrow) Start{routine, argument, host_clock()};
  const int status = start != nullptr ? create(thread, attributes, run_thread, start) : EAGAIN;
  if (status != 0) delete start;
  return status;
}

int pthread_join(pthread_t thread, void** result) {
  static auto* const join = system_call<int(pthread_t, void**)>(__func__);
  const int status = join(thread, result);
  const std::scoped_lock lock(ended_mutex);
  if (const auto ended = ended_at.extract(thread))
    host_clock() = std::max(host_clock(), ended.mapped());
  return status;
}
