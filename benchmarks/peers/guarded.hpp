// No exception may pass through a C interface.
#pragma once

#include <exception>
#include <string>

namespace c_interface {

/// Runs `work`. Returns null, or the message of what it threw.
template <class F>
const char* guarded(const F& work) {
  static std::string message;
  try {
    work();
    return nullptr;
  } catch (const std::exception& error) {
    message = error.what();
    return message.c_str();
  }
}

}  // namespace c_interface
