#pragma once

/// Checks of the parts that several requests share. Each throws `Refusal`.

#include <string>
#include <vector>

#include "server/api/tokens.h"
#include "server/store/listing.h"

namespace epidis {

void check_user_name(const std::string& name);
/// Up to 200 bytes without control characters. The message calls it `what`.
void check_line(const std::string& text, const std::string& what);
void check_request_id(const std::string& request_id);

/// With the caller's limits filled in.
[[nodiscard]] v1::JobOptions accepted_options(AccountStore& accounts, const Caller& caller, v1::JobOptions options);
void check_change(AccountStore& accounts, const Caller& caller, const v1::OptionsChange& change);

/// It holds one row more than was asked for, which tells `fill_page` whether another page follows.
[[nodiscard]] Page requested_page(const Caller& caller, int size, const std::string& token, const v1::Filter& filter);

/// Returns the token of the next page: the last id listed, so that what arrives meanwhile does not shift the pages.
template <typename Item>
[[nodiscard]] std::string fill_page(const Page& page, std::vector<Item> found,
                                    google::protobuf::RepeatedPtrField<Item>& listed) {
  const bool more = std::ssize(found) == page.size;
  if (more) found.pop_back();
  std::string token = more ? found.back().id() : "";
  for (Item& item : found) listed.Add(std::move(item));
  return token;
}

}  // namespace epidis
