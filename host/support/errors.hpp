#pragma once

#include <stdexcept>

namespace stagewise {

/// Bad input or usage. The message names the cause.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

namespace detail {

/// An allocation failed. The search answers by trying a smaller slice.
class OutOfMemory : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A CUDA call failed, and what the device held is lost.
class DeviceFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The checker has accepted a solution that a bound had ruled out.
class UnsoundBound : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// The checker's verdict on a solution that breaks a constraint.
class InvalidSolution : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace detail
}  // namespace stagewise
