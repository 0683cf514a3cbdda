#include "engine/job/strict_toml.h"

#include <algorithm>
#include <array>
#include <vector>

#include "engine/crystal/notation.h"
#include "engine/crystal/unicode.h"
#include "engine/job/text.h"

namespace epidis {
namespace {

/// toml++ bounds the nesting of values but not that of dotted keys, and frees its tables by recursion.
constexpr int max_key_dots = 40;

/// Word processors choose among these by language and by the character before.
constexpr auto typeset_quotes = std::to_array<std::string_view>({"“", "”", "„", "‘", "’", "‚", "«", "»"});

bool consume_typeset_quote(std::string_view& text) {
  return std::ranges::any_of(typeset_quotes, [&](std::string_view quote) { return consume(text, quote); });
}

bool is_word_character(char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-' || c == '+'; }

class Respeller {
 public:
  explicit Respeller(std::string_view text) : rest_(text) {}

  std::string run() && {
    while (!rest_.empty()) {
      const char next = rest_.front();
      if (next == '#') {
        copy(rest_.find('\n'));
      } else if (next == '"' || next == '\'') {
        copy_string();
      } else if (is_word_character(next)) {
        in_key_ ? respell_key() : respell_value();
      } else if (static_cast<unsigned char>(next) < 0x80) {
        follow(next);
        copy(1);
      } else {
        respell_character();
      }
    }
    return std::move(result_);
  }

 private:
  enum class Scope { table, materials, list };

  void copy(std::size_t length) {
    const std::string_view part = rest_.substr(0, length);
    result_ += part;
    rest_.remove_prefix(part.size());
  }

  /// Keeps track of whether a key or a value comes next, and in what.
  void follow(char mark) {
    const bool outermost = scopes_.size() == 1;
    if (mark == '=') {
      in_key_ = false;
    } else if (mark == '.' && in_key_) {
      if (++key_dots_ > max_key_dots) throw TextError(result_, "the key has too many parts", "Check its dots");
    } else if (mark == '[' && in_key_) {
      at_name_ = false;
    } else if (mark == ']' && in_key_ && outermost) {
      scopes_.back() = scope_of_key();
    } else if (mark == '[' || mark == '{') {
      scopes_.push_back(mark == '[' ? Scope::list : scope_of_key());
      start_entry();
    } else if ((mark == ']' || mark == '}') && !outermost) {
      scopes_.pop_back();
      in_key_ = false;
    } else if (mark == (outermost ? '\n' : ',')) {
      start_entry();
    }
  }

  [[nodiscard]] Scope scope_of_key() const { return at_name_ ? Scope::materials : Scope::table; }

  void start_entry() {
    in_key_ = scopes_.back() != Scope::list;
    at_name_ = scopes_.back() == Scope::materials;
    key_dots_ = 0;
  }

  void follow_key_part(std::string_view part) { at_name_ = !at_name_ && lower_case(part) == "materials"; }

  void respell_key() {
    const std::string_view part = consume_while(rest_, is_word_character);
    const std::string_view quote = part.find('+') == std::string_view::npos ? "" : "\"";
    result_.append(quote).append(at_name_ ? std::string(part) : lower_case(part)).append(quote);
    follow_key_part(part);
  }

  void respell_value() {
    const std::string_view start = rest_;
    const std::string lower = lower_case(consume_while(rest_, [](char c) { return is_word_character(c) || c == '.'; }));
    const auto comma_follows = [&] { return rest_.size() > 1 && rest_[0] == ',' && is_digit(rest_[1]); };
    if (scopes_.back() == Scope::list || !is_digit(lower.back()) || !comma_follows()) {
      const bool is_keyword = lower == "true" || lower == "false" || lower.ends_with("nan") || lower.ends_with("inf");
      result_ += is_keyword ? lower : start.substr(0, lower.size());
      return;
    }
    while (comma_follows()) {
      rest_.remove_prefix(1);
      consume_while(rest_, [](char c) { return is_word_character(c) || c == '.'; });
    }
    // A typeset sign has been written already.
    const bool negative = result_.ends_with('-');
    if (negative) result_.pop_back();
    result_.append(negative ? "\"-" : "\"").append(start.substr(0, start.size() - rest_.size())).append("\"");
  }

  void copy_string() {
    const std::string_view quote = rest_.substr(0, 1);
    const std::string triple(3, quote.front());
    const bool multiline = rest_.starts_with(triple);
    const std::string_view delimiter = multiline ? triple : quote;
    std::size_t end = delimiter.size();
    while (end < rest_.size() && !rest_.substr(end).starts_with(delimiter) && (multiline || rest_[end] != '\n')) {
      end += quote == "\"" && rest_[end] == '\\' ? 2 : 1;
    }
    if (in_key_) follow_key_part(rest_.substr(1, end - 1));
    copy(end);
    // A string of several lines may itself end in quotes.
    if (rest_.starts_with(quote)) copy(multiline ? rest_.find_first_not_of(quote) : 1);
  }

  /// After its opening quote.
  void respell_typeset_string() {
    result_ += '"';
    const std::size_t start = result_.size();
    while (!rest_.empty() && rest_.front() != '\n') {
      // An apostrophe has a letter or a digit after it.
      const bool apostrophe = rest_.starts_with("’") && rest_.size() > 3 && is_word_character(rest_[3]);
      if (!apostrophe && (consume_typeset_quote(rest_) || consume(rest_, "\""))) {
        if (in_key_) follow_key_part(result_.substr(start));
        result_ += '"';
        return;
      }
      if (rest_.front() == '\\') result_ += '\\';
      copy(Character(rest_).bytes().size());
    }
  }

  void respell_character() {
    if (consume_typeset_quote(rest_)) return respell_typeset_string();
    const Character character = take_character(rest_);
    if (character.is_invisible()) return;
    result_ += character.is_space() ? " " : character.is_minus() ? "-" : character.bytes();
  }

  std::string_view rest_;
  std::string result_;
  std::vector<Scope> scopes_{Scope::table};  ///< That of the last header, then each open bracket.
  bool in_key_ = true;
  bool at_name_ = false;  ///< The next part of a key is the name of a material.
  int key_dots_ = 0;
};

}  // namespace

std::string strict_toml(std::string_view text) { return Respeller(text).run(); }

}  // namespace epidis
