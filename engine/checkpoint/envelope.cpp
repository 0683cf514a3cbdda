#include "engine/checkpoint/envelope.h"

#include <zstd.h>

#include <memory>
#include <new>

namespace epidis {
namespace {

constexpr std::string_view signature = "EpiDiS checkpoint\n";

template <class Context>
using Owner = std::unique_ptr<Context, std::size_t (*)(Context*)>;

/// By pieces, since a damaged frame may claim any size.
std::string decompress(std::string_view frame) {
  const Owner<ZSTD_DCtx> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  std::string content, piece(ZSTD_DStreamOutSize(), '\0');
  ZSTD_inBuffer input{frame.data(), frame.size(), 0};
  for (std::size_t wanted = 1; wanted != 0;) {
    ZSTD_outBuffer output{piece.data(), piece.size(), 0};
    wanted = ZSTD_decompressStream(context.get(), &output, &input);
    if (ZSTD_isError(wanted) != 0) {
      throw CheckpointError(std::string("the checkpoint is damaged: ") + ZSTD_getErrorName(wanted));
    }
    if (wanted != 0 && input.pos == input.size && output.pos < output.size) {
      throw CheckpointError("the checkpoint is damaged: it is cut short");
    }
    content.append(piece, 0, output.pos);
  }
  if (input.pos != input.size) throw CheckpointError("the checkpoint is damaged: it goes on past its end");
  return content;
}

}  // namespace

std::string seal(std::string_view content) {
  const Owner<ZSTD_CCtx> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, 1);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  std::string bytes = std::string(signature) + static_cast<char>(checkpoint_format);
  const std::size_t head = bytes.size();
  bytes.resize(head + ZSTD_compressBound(content.size()));
  const std::size_t size =
      ZSTD_compress2(context.get(), &bytes[head], bytes.size() - head, content.data(), content.size());
  // With that much room, nothing else can fail.
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();
  bytes.resize(head + size);
  return bytes;
}

std::string unseal(std::string_view bytes) {
  if (!bytes.starts_with(signature) || bytes.size() == signature.size() || bytes[signature.size()] == 0) {
    throw CheckpointError("the checkpoint is damaged: it does not begin as one does");
  }
  const auto format = static_cast<std::uint8_t>(bytes[signature.size()]);
  if (format > checkpoint_format) {
    throw CheckpointError("the checkpoint has format " + std::to_string(format) + ", and this release reads up to " +
                          std::to_string(checkpoint_format) + ": it needs a newer release of EpiDiS");
  }
  return decompress(bytes.substr(signature.size() + 1));
}

}  // namespace epidis
