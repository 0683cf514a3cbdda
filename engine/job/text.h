#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "engine/crystal/input_error.h"

namespace epidis {

/// The length of the longest start of `bytes` that is valid UTF-8.
[[nodiscard]] std::size_t valid_utf8_length(std::string_view bytes);

/// A fault in a file's text, found before its keys are known.
class TextError : public InputError {
 public:
  /// `before` is the text up to the fault.
  TextError(std::string_view before, const std::string& cause, std::string suggestion);

  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  std::size_t line_;
};

/// Whether `decode_text` takes `bytes` for Windows-1252, which no file can declare: they are not Unicode.
[[nodiscard]] bool is_windows_1252(std::string_view bytes);

/// Converts UTF-8, UTF-16, UTF-32 or Windows-1252 to UTF-8 without a byte-order mark, with LF for every line end.
/// Throws `TextError`.
[[nodiscard]] std::string decode_text(std::string_view bytes);

/// Whether `text` is one line of UTF-8 in which no character acts on a terminal or reorders the others.
[[nodiscard]] bool is_plain_text(std::string_view text);

/// Throws `InputError` if `text` is too long for any value of a job.
void check_text_length(std::string_view text);

[[nodiscard]] constexpr bool is_control(char c) { return (c >= 0 && c < ' ') || c == '\x7f'; }

/// `text` as one line of valid UTF-8 of bounded length, for a message that repeats what the user typed.
[[nodiscard]] std::string printable(std::string_view text);

}  // namespace epidis
