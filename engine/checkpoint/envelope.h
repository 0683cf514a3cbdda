#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace epidis {

/// Raise it with any change to what checkpoint.cpp stores, so that earlier releases refuse the result.
inline constexpr std::uint8_t checkpoint_format = 1;

struct CheckpointError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A signature, the format's number, and `content` as a Zstandard frame with a checksum.
[[nodiscard]] std::string seal(std::string_view content);

/// Throws `CheckpointError`.
[[nodiscard]] std::string unseal(std::string_view bytes);

}  // namespace epidis
