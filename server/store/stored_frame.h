#pragma once

/// The `frame` column of jobs and events holds a frame, with the worker's outlook under a field number that `Frame`
/// reserves. So the triggers that copy and clear the one do the same to the other, and older servers can read it.

#include <google/protobuf/unknown_field_set.h>

#include <optional>
#include <string>

#include "epidis/worker/v1/worker_service.pb.h"
#include "server/store/stored_message.h"

namespace epidis {

inline constexpr int outlook_field_number = 1000;

struct StoredFrame {
  std::optional<v1::Frame> frame;  ///< A job that is still being set up has only an outlook.
  worker::v1::Outlook outlook;
};

[[nodiscard]] inline std::string frame_bytes(v1::Frame frame, const worker::v1::Outlook& outlook) {
  if (outlook.ByteSizeLong() > 0) {
    v1::Frame::GetReflection()->MutableUnknownFields(&frame)->AddLengthDelimited(outlook_field_number,
                                                                                 outlook.SerializeAsString());
  }
  return frame.SerializeAsString();
}

[[nodiscard]] inline StoredFrame stored_frame(const Row& row) {
  if (!row.has("frame")) return {};
  StoredFrame stored{stored_message<v1::Frame>(row, "frame"), {}};
  google::protobuf::UnknownFieldSet& extras = *v1::Frame::GetReflection()->MutableUnknownFields(&*stored.frame);
  if (extras.empty()) return stored;
  for (int i = 0; i < extras.field_count(); ++i) {
    const google::protobuf::UnknownField& field = extras.field(i);
    if (field.number() != outlook_field_number || field.type() != field.TYPE_LENGTH_DELIMITED) continue;
    if (!stored.outlook.ParseFromString(field.length_delimited())) stored.outlook.Clear();
  }
  extras.DeleteByNumber(outlook_field_number);
  if (stored.frame->ByteSizeLong() == 0) stored.frame.reset();
  return stored;
}

}  // namespace epidis
