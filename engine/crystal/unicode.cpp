#include "engine/crystal/unicode.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

namespace epidis {
namespace {

constexpr int minus_sign = 0x2212;
constexpr int soft_hyphen = 0xad;

const utf8proc_uint8_t* unsigned_bytes(const char* text) { return reinterpret_cast<const utf8proc_uint8_t*>(text); }

/// A stray byte has the properties of an unassigned character.
const utf8proc_property_t& properties(int code) { return *utf8proc_get_property(code); }

}  // namespace

Character::Character(std::string_view text) {
  const utf8proc_ssize_t length = utf8proc_iterate(unsigned_bytes(text.data()), std::ssize(text), &code_);
  bytes_ = text.substr(0, std::max<utf8proc_ssize_t>(length, 1));
}

bool Character::is_space() const { return code_ == '\t' || properties(code_).category == UTF8PROC_CATEGORY_ZS; }

bool Character::is_minus() const { return code_ == minus_sign || properties(code_).category == UTF8PROC_CATEGORY_PD; }

bool Character::is_invisible() const {
  // Some fonts show a soft hyphen, so dropping it could drop a sign.
  return properties(code_).category == UTF8PROC_CATEGORY_CF && code_ != soft_hyphen;
}

bool Character::is_control() const {
  switch (properties(code_).bidi_class) {
    case UTF8PROC_BIDI_CLASS_LRE:
    case UTF8PROC_BIDI_CLASS_LRO:
    case UTF8PROC_BIDI_CLASS_RLE:
    case UTF8PROC_BIDI_CLASS_RLO:
    case UTF8PROC_BIDI_CLASS_PDF:
    case UTF8PROC_BIDI_CLASS_LRI:
    case UTF8PROC_BIDI_CLASS_RLI:
    case UTF8PROC_BIDI_CLASS_FSI:
    case UTF8PROC_BIDI_CLASS_PDI:
      return true;
    default:
      const auto category = properties(code_).category;
      return category == UTF8PROC_CATEGORY_CC || category == UTF8PROC_CATEGORY_ZL || category == UTF8PROC_CATEGORY_ZP;
  }
}

bool Character::is_superscript() const { return properties(code_).decomp_type == UTF8PROC_DECOMP_TYPE_SUPER; }

bool Character::is_fraction() const { return properties(code_).decomp_type == UTF8PROC_DECOMP_TYPE_FRACTION; }

std::optional<std::string> Character::ordinary_form() const {
  if (properties(code_).decomp_type == 0) return std::nullopt;
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> form(
      utf8proc_NFKD(unsigned_bytes(std::string(bytes_).c_str())), &std::free);
  if (!form) throw std::bad_alloc();
  return reinterpret_cast<const char*>(form.get());
}

Character take_character(std::string_view& text) {
  const Character character(text);
  text.remove_prefix(character.bytes().size());
  return character;
}

}  // namespace epidis
