// Whole text files, in and out. Every error names the file.
#pragma once

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>

#include "telm/io/encoding.hpp"

namespace telm {

/// Some eight million samples: a day's record at 100 Hz.
inline constexpr std::size_t max_file_bytes = std::size_t{128} << 20U;

namespace detail {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

/// Windows takes a name in UTF-8 only as wide characters, and its older C library lacks the mode "x".
inline std::FILE* open_file(const std::filesystem::path& path, std::string_view mode) {
#ifdef _WIN32
  std::error_code ignored;
  if (mode == "wbx" && std::filesystem::exists(path, ignored)) return errno = EEXIST, nullptr;
  return ::_wfopen(path.c_str(), mode == "rb" ? L"rb" : L"wb");
#else
  return std::fopen(path.c_str(), mode.data());
#endif
}

inline FileError system_failure(const std::string& path, const char* action, int code) {
  return FileError(path + ": cannot be " + action + ": " + std::generic_category().message(code));
}

/// Hands the bytes of a file to a parser, and puts the path before what it throws.
template <class Result, class Parse>
Result parse_file(const std::string& path, std::size_t max_bytes, const Parse& parse) {
  const std::unique_ptr<std::FILE, CloseFile> file(open_file(path, "rb"));
  if (!file) throw system_failure(path, "read", errno);
  const std::string too_large(path + ": the file is larger than the limit of " + std::to_string(max_bytes) +
                              " bytes");
  std::string bytes;
  std::error_code no_size;  // A pipe has none, and is counted as it is read.
  if (const std::uintmax_t size = std::filesystem::file_size(path, no_size); !no_size) {
    if (size > max_bytes) throw FileError(too_large);
    bytes.reserve(static_cast<std::size_t>(size));
  }
  char block[1U << 14U];
  for (std::size_t count = sizeof block; count == sizeof block;) {
    count = std::fread(block, 1, sizeof block, file.get());
    if (std::ferror(file.get()) != 0) throw system_failure(path, "read", errno);
    if (bytes.append(block, count).size() > max_bytes) throw FileError(too_large);
  }
  try {
    return parse(bytes);
  } catch (const FileError& error) {
    throw FileError(path + ": " + error.what());
  }
}

}  // namespace detail

/// The text as decode_text gives it.
inline std::string read_text_file(const std::string& path, std::size_t max_bytes = max_file_bytes) {
  return detail::parse_file<std::string>(path, max_bytes, decode_text);
}

/// Writes beside the file and then renames, so that a failure leaves an earlier file whole.
inline void write_text_file(const std::string& path, std::string_view text) {
  // A link, a pipe or a device is written through: renaming would put a plain file in its place.
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::symlink_status(path, error);
  const bool in_place = std::filesystem::exists(status) && !std::filesystem::is_regular_file(status);
  std::string written = path;
  std::FILE* file = in_place ? detail::open_file(path, "wb") : nullptr;
  for (int attempt = 0; !in_place && attempt < 1000; ++attempt) {
    written = path + ".part" + std::to_string(attempt);
    file = detail::open_file(written, "wbx");
    if (file != nullptr || errno != EEXIST) break;
  }
  if (file == nullptr) throw detail::system_failure(path, "written", errno);
  const bool complete = text.empty() || std::fwrite(text.data(), 1, text.size(), file) == text.size();
  error = std::fclose(file) == 0 && complete ? std::error_code()
                                             : std::error_code(errno, std::generic_category());
  // Unlike std::rename, this replaces a file on Windows too.
  if (!error && !in_place) std::filesystem::rename(written, path, error);
  if (!error) return;
  const std::string reason = error.message();
  if (!in_place) std::filesystem::remove(written, error);
  throw FileError(path + ": cannot be written: " + reason);
}

}  // namespace telm
