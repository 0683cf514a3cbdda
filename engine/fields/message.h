#pragma once

#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace epidis {

/// Values as bytes, for another process of the same program. They may be anything that holds no pointer, and vectors of
/// such things.
class MessageWriter {
 public:
  template <class... Values>
  MessageWriter& put(const Values&... values) {
    (add(values), ...);
    return *this;
  }

  /// The reader must know how many there are.
  template <class Value>
  void put_array(const Value* values, std::size_t count) {
    static_assert(std::is_trivially_destructible_v<Value>);
    if (count > 0) bytes_.append(reinterpret_cast<const char*>(values), count * sizeof(Value));
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  template <class Value>
  void add(const Value& value) {
    put_array(&value, 1);
  }

  template <class Value>
  void add(const std::vector<Value>& values) {
    add(values.size());
    put_array(values.data(), values.size());
  }

  std::string bytes_;
};

/// Reads what a `MessageWriter` wrote, in the same order. Throws `std::runtime_error` if the message is cut short.
class MessageReader {
 public:
  explicit MessageReader(std::string_view bytes) : bytes_(bytes) {}

  template <class... Values>
  void get(Values&... values) {
    (take(values), ...);
  }

  template <class Value>
  void get_array(Value* values, std::size_t count) {
    if (count > 0) copy_to(values, count * sizeof(Value));
  }

 private:
  template <class Value>
  void take(Value& value) {
    get_array(&value, 1);
  }

  template <class Value>
  void take(std::vector<Value>& values) {
    std::size_t count = 0;
    take(count);
    values.resize(count);
    get_array(values.data(), count);
  }

  void copy_to(void* place, std::size_t size) {
    if (size > bytes_.size()) throw std::runtime_error("a message between two processes was cut short");
    std::memcpy(place, bytes_.data(), size);
    bytes_.remove_prefix(size);
  }

  std::string_view bytes_;
};

}  // namespace epidis
