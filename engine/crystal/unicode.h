#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace epidis {

/// One character of UTF-8 text, or one byte that is no part of any.
class Character {
 public:
  /// The first of `text`, which must not be empty.
  explicit Character(std::string_view text);

  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  [[nodiscard]] bool is_valid() const { return code_ >= 0; }

  /// A space of any width, or a tab.
  [[nodiscard]] bool is_space() const;
  /// A minus sign, a hyphen or a dash.
  [[nodiscard]] bool is_minus() const;
  /// Such as a space without width, which comes along unseen with pasted text.
  [[nodiscard]] bool is_invisible() const;
  /// It acts on a terminal, breaks the line, or changes the order in which the text after it is shown.
  [[nodiscard]] bool is_control() const;
  [[nodiscard]] bool is_superscript() const;
  [[nodiscard]] bool is_fraction() const;

  /// What it is a typeset form of, if anything: "2" for "₂", or "°C" for "℃".
  [[nodiscard]] std::optional<std::string> ordinary_form() const;

 private:
  int code_ = -1;
  std::string_view bytes_;
};

/// Removes the first character from `text`, which must not be empty.
[[nodiscard]] Character take_character(std::string_view& text);

}  // namespace epidis
