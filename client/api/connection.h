#pragma once

#include <grpcpp/support/sync_stream.h>

#include <functional>
#include <limits>
#include <vector>

#include "server/common/channel.h"

namespace epidis {

/// What the clients of all services share: one channel, and when to try again. For one thread.
class ApiConnection {
 public:
  template <typename Stub, typename Request, typename Response>
  using Method = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

  struct Patience {
    std::chrono::seconds call;
    std::chrono::seconds outage;  ///< Of a server that has answered before, and so is likely to come back.
  };
  /// For those who follow a job that may take days.
  static constexpr Patience watching{std::chrono::seconds(30), std::chrono::hours(1)};
  /// For a call that works through a whole sweep.
  static constexpr Patience lengthy{std::chrono::minutes(10), std::chrono::seconds(30)};
  static constexpr Patience usual{std::chrono::seconds(30), std::chrono::seconds(30)};
  static constexpr std::chrono::milliseconds retry_pause{100};

  explicit ApiConnection(Endpoint endpoint) : channel_(std::move(endpoint)) {}

  /// Repeats `attempt` while the server is unreachable, or asks for a short pause.
  void retry(const std::function<void()>& attempt, const std::stop_token& stop = {}, Patience patience = usual);

  template <typename Stub, typename Request, typename Response>
  Response call_once(Method<Stub, Request, Response> method, const Request& request, const std::stop_token& stop = {},
                     Patience patience = usual) {
    Response response;
    CallContext context = channel_.begin_call(patience.call, stop);
    check((Stub(channel_.get()).*method)(context.get(), request, &response));
    return response;
  }

  template <typename Stub, typename Request, typename Response>
  Response call(Method<Stub, Request, Response> method, const Request& request, const std::stop_token& stop = {},
                Patience patience = usual) {
    Response response;
    retry([&] { response = call_once(method, request, stop, patience); }, stop, patience);
    return response;
  }

  /// Reads pages until there are no more, or `limit` items. `items_of` picks a page's list.
  template <typename Item, typename Stub, typename Request, typename Response, typename Items>
  std::vector<Item> list(Method<Stub, Request, Response> method, Request request, std::optional<int> limit,
                         const Items& items_of) {
    std::vector<Item> items;
    int wanted = limit.value_or(std::numeric_limits<int>::max());
    do {
      request.set_page_size(wanted);
      const Response page = call(method, request);
      items.insert(items.end(), items_of(page).begin(), items_of(page).end());
      wanted -= items_of(page).size();
      request.set_page_token(page.next_page_token());
    } while (wanted > 0 && !request.page_token().empty());
    return items;
  }

  /// Tries once. `request` is sent before the first message arrives, so `receive` may advance it for the next try.
  template <typename Stub, typename Request, typename Message, typename Receive>
  void read_stream(std::unique_ptr<grpc::ClientReader<Message>> (Stub::*method)(grpc::ClientContext*, const Request&),
                   const Request& request, const Receive& receive, const std::stop_token& stop = {}) {
    Stub stub(channel_.get());
    CallContext context = channel_.begin_call(std::nullopt, stop);
    const auto stream = (stub.*method)(context.get(), request);
    for (Message message; stream->Read(&message);) receive(message);
    check(stream->Finish());
  }

 private:
  void check(const grpc::Status& status) const;

  Channel channel_;
  bool has_answered_ = false;
};

}  // namespace epidis
