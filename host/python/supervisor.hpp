// What every search from Python shares: its options, and running it without the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <future>

#include "host/api/user_settings.hpp"

namespace stagewise::detail {

namespace nb = nanobind;

/// Takes a keyword's value, if it is given and not None.
template <class T>
void take(const nb::dict& keywords, const char* name, T& target) {
  if (!keywords.contains(name) || keywords[name].is_none()) return;
  if (!nb::try_cast(keywords[name], target))
    throw InputError(std::string("the option ") + name + " cannot be " +
                     nb::repr(keywords[name]).c_str());
}

inline Options search_options(const nb::dict& keywords) {
  Options options;
  for_each_search_option(options, [&]<class Field>(const SearchOption& option, Field& field) {
    const std::string keyword = keyword_of(option.name);
    std::optional<std::string> text;
    if constexpr (std::is_same_v<Field, EngineChoice>) {
      take(keywords, keyword.c_str(), text);
      if (text) field = parse_engine(*text);
    } else if (option.is_size) {
      take(keywords, keyword.c_str(), text);
      if (text) options.memory_limit = parse_memory(*text);
    } else {
      take(keywords, keyword.c_str(), field);
    }
  });
  return options;
}

/// Runs work on another thread without the GIL, while this one lets Python handle its signals. An
/// exception from a signal handler or a callback stops the work, and is kept to be raised
/// afterwards.
class Supervisor {
 public:
  std::atomic<bool> interrupt = false;
  nb::object raised = nb::none();

  /// Makes a search stop on an exception, and warn and report its progress in Python. `figure`
  /// writes a value as JSON.
  void attend(Settings& settings, const nb::dict& keywords,
              const std::function<std::string(std::int64_t)>& figure) {
    settings.interrupt = &interrupt;
    settings.warn = [this](const std::string& message) {
      in_python([&] { nb::module_::import_("warnings").attr("warn")(message); });
    };
    if (!keywords.contains("progress")) return;
    // Settings are copied without the GIL, so they borrow the callback from the keywords.
    settings.progress = [this, figure,
                         callback = nb::handle(keywords["progress"].ptr())](const Progress& now) {
      in_python([&] {
        callback(now.seconds, now.stage, now.labels, now.bytes,
                 now.value ? figure(*now.value) : "null", now.bound ? figure(*now.bound) : "null");
      });
    };
  }

  template <class Work>
  auto run(Work&& work) {
    const nb::gil_scoped_release unlocked;
    auto result = std::async(std::launch::async, std::forward<Work>(work));
    while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
      in_python([] {
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
      });
    }
    return result.get();
  }

  /// Runs a solve. After an internal error it returns the outcome up to then, and keeps the error
  /// to be raised, unless `passes` says that the caller handles that kind.
  Outcome solve(Searchable& problem, Settings& settings,
                const std::function<bool(const std::exception&)>& passes = {}) {
    std::optional<Outcome> salvaged;
    settings.salvage = [&](const Outcome& outcome) { salvaged = outcome; };
    try {
      return run([&] { return run_strategy(problem, settings); });
    } catch (const std::exception& error) {
      if (!salvaged || (passes && passes(error))) throw;
      const bool is_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
      if (raised.is_none())
        raised = nb::handle(is_memory ? PyExc_MemoryError : PyExc_RuntimeError)(error.what());
      return *salvaged;
    }
  }

  void in_python(const std::function<void()>& call) {
    const nb::gil_scoped_acquire locked;
    try {
      if (!interrupt) call();
    } catch (const nb::python_error& error) {
      // Before Python 3.12, an error that C code sets has a type but no instance yet.
      PyObject* type = error.type().inc_ref().ptr();
      PyObject* value = error.value().inc_ref().ptr();
      PyObject* traceback = nullptr;
      PyErr_NormalizeException(&type, &value, &traceback);
      Py_XDECREF(type);
      Py_XDECREF(traceback);
      raised = nb::steal(value);
      interrupt = true;
    }
  }
};

}  // namespace stagewise::detail
