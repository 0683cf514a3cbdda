#include "server/web/web_server.h"

#include <fmt/core.h>
#include <microhttpd.h>
#include <netdb.h>

#include <array>
#include <cstring>
#include <utility>
#include <vector>

#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/text.h"
#include "server/web/web_page.h"

namespace epidis {
namespace {

constexpr std::string_view api_path = "/api/";
constexpr std::size_t max_body_bytes = 32 << 20;
/// A larger body is read only once its token is known to be good.
constexpr std::size_t max_unchecked_body_bytes = 64 << 10;
constexpr int max_connections = 256;
constexpr int max_connections_per_peer = 128;
constexpr int idle_seconds = 30;

constexpr std::array<std::pair<const char*, const char*>, 4> fixed_headers{{
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
     "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "no-referrer"},
    {"Cache-Control", "no-store"},
}};

std::string_view header_of(MHD_Connection* connection, const char* name) {
  const char* value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
  return value == nullptr ? "" : value;
}

/// A reply on its way out. Its `body` is the piece that is being sent.
struct Outflow {
  WebReply reply;
  std::size_t sent = 0;

  static ssize_t read(void* self, std::uint64_t /*position*/, char* buffer, std::size_t room) noexcept try {
    auto& [reply, sent] = *static_cast<Outflow*>(self);
    while (sent == reply.body.size()) {
      std::optional<std::string> piece = reply.more ? reply.more() : std::nullopt;
      if (!piece) return MHD_CONTENT_READER_END_OF_STREAM;
      reply.body = std::move(*piece);
      sent = 0;
    }
    const std::size_t count = reply.body.copy(buffer, room, sent);
    sent += count;
    return static_cast<ssize_t>(count);
  } catch (const std::exception&) {
    // The connection breaks, so that no browser takes a part for the whole.
    return MHD_CONTENT_READER_END_WITH_ERROR;
  }

  static void release(void* self) { delete static_cast<Outflow*>(self); }
};

MHD_Result send(MHD_Connection* connection, WebReply reply) {
  constexpr std::size_t block_bytes = 64 << 10;
  const std::uint64_t size = reply.more ? MHD_SIZE_UNKNOWN : reply.body.size();
  auto outflow = std::make_unique<Outflow>(Outflow{std::move(reply)});
  MHD_Response* response =
      MHD_create_response_from_callback(size, block_bytes, Outflow::read, outflow.get(), Outflow::release);
  if (response == nullptr) return MHD_NO;
  const WebReply& owned = outflow.release()->reply;
  for (const auto& [name, value] : fixed_headers) MHD_add_response_header(response, name, value);
  MHD_add_response_header(response, "Content-Type", owned.content_type.c_str());
  if (owned.status == MHD_HTTP_UNAUTHORIZED) MHD_add_response_header(response, "WWW-Authenticate", "Bearer");
  const MHD_Result result = MHD_queue_response(connection, owned.status, response);
  MHD_destroy_response(response);
  return result;
}

WebReply page_file(std::string_view path) {
  if (path == "/") return {MHD_HTTP_OK, "text/html; charset=utf-8", std::string(web_page())};
  if (path == "/main.js") return {MHD_HTTP_OK, "text/javascript; charset=utf-8", std::string(web_script())};
  if (path == "/web.css") return {MHD_HTTP_OK, "text/css; charset=utf-8", std::string(web_style())};
  return refusal_reply(MHD_HTTP_NOT_FOUND, "NOT_FOUND", "there is no such page");
}

/// What the headers alone decide.
std::optional<WebReply> early_reply(const Gateway& gateway, MHD_Connection* connection, std::string_view path,
                                    std::string_view method) {
  if (!path.starts_with(api_path) && (method == "GET" || method == "HEAD")) return page_file(path);
  if (!path.starts_with(api_path) || method != "POST") {
    return refusal_reply(MHD_HTTP_BAD_REQUEST, "INVALID_ARGUMENT", "use GET for the page, and POST under /api/");
  }
  const auto size = parse_integer<std::size_t>(header_of(connection, "Content-Length"));
  if (!size || !header_of(connection, "Transfer-Encoding").empty()) {
    return refusal_reply(MHD_HTTP_LENGTH_REQUIRED, "INVALID_ARGUMENT", "the request must state its Content-Length");
  }
  if (*size > max_body_bytes) {
    return refusal_reply(MHD_HTTP_CONTENT_TOO_LARGE, "INVALID_ARGUMENT",
                         fmt::format("the request is larger than {} MiB", max_body_bytes >> 20));
  }
  if (*size <= max_unchecked_body_bytes) return std::nullopt;
  WebReply caller = gateway.call("AccountService/GetCaller", header_of(connection, "Authorization"), "{}");
  return caller.status == MHD_HTTP_OK ? std::nullopt : std::optional(std::move(caller));
}

/// Called once with the headers, once for each piece of the body, and once at its end. `state` keeps the body.
MHD_Result on_request(void* context, MHD_Connection* connection, const char* path, const char* method,
                      const char* /*version*/, const char* piece, std::size_t* piece_size, void** state) noexcept try {
  const Gateway& gateway = *static_cast<const Gateway*>(context);
  if (*state == nullptr) {
    if (auto reply = early_reply(gateway, connection, path, method)) return send(connection, std::move(*reply));
    *state = new std::string;
    return MHD_YES;
  }
  std::string& body = *static_cast<std::string*>(*state);
  if (*piece_size > 0) {
    body.append(piece, std::exchange(*piece_size, 0));
    return MHD_YES;
  }
  return send(connection, gateway.call(path + api_path.size(), header_of(connection, "Authorization"), body));
} catch (const std::exception& error) {
  log_error(fmt::format("a request of the web page failed: {}", error.what()));
  return MHD_NO;
}

void on_request_end(void* /*context*/, MHD_Connection* /*connection*/, void** state, MHD_RequestTerminationCode) {
  delete static_cast<std::string*>(std::exchange(*state, nullptr));
}

sockaddr_storage socket_address(const Address& address) {
  const std::string host =
      address.host.starts_with('[') ? address.host.substr(1, address.host.size() - 2) : address.host;
  addrinfo* found = nullptr;
  if (const int code = getaddrinfo(host.c_str(), std::to_string(address.port).c_str(), nullptr, &found)) {
    throw ServiceError(fmt::format("cannot serve the web page on {}: {}", address.to_string(), gai_strerror(code)));
  }
  sockaddr_storage result{};
  std::memcpy(&result, found->ai_addr, found->ai_addrlen);
  freeaddrinfo(found);
  return result;
}

}  // namespace

WebServer::WebServer(Address address, TlsIdentity identity, Gateway gateway)
    : address_(std::move(address)), identity_(std::move(identity)), gateway_(std::move(gateway)) {
  sockaddr_storage place = socket_address(address_);
  // A thread for each connection, since a call may wait.
  unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
  if (place.ss_family == AF_INET6) flags |= MHD_USE_DUAL_STACK;
  std::vector<MHD_OptionItem> options{{MHD_OPTION_SOCK_ADDR, 0, &place},
                                      {MHD_OPTION_CONNECTION_LIMIT, max_connections, nullptr},
                                      {MHD_OPTION_PER_IP_CONNECTION_LIMIT, max_connections_per_peer, nullptr},
                                      {MHD_OPTION_CONNECTION_TIMEOUT, idle_seconds, nullptr}};
  std::string versions = "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2";
  if (address_.tls) {
    flags |= MHD_USE_TLS;
    options.insert(options.end(), {{MHD_OPTION_HTTPS_MEM_CERT, 0, identity_.certificate.data()},
                                   {MHD_OPTION_HTTPS_MEM_KEY, 0, identity_.key.data()},
                                   {MHD_OPTION_HTTPS_PRIORITIES, 0, versions.data()}});
  }
  options.push_back({MHD_OPTION_END, 0, nullptr});
  daemon_ = MHD_start_daemon(flags, address_.port, nullptr, nullptr, on_request, &gateway_, MHD_OPTION_ARRAY,
                             options.data(), MHD_OPTION_NOTIFY_COMPLETED, on_request_end, nullptr, MHD_OPTION_END);
  if (daemon_ == nullptr) {
    throw ServiceError(fmt::format("cannot serve the web page on {}. Is the port in use?", address_.to_string()));
  }
  address_.port = MHD_get_daemon_info(daemon_, MHD_DAEMON_INFO_BIND_PORT)->port;
}

WebServer::~WebServer() { MHD_stop_daemon(daemon_); }

}  // namespace epidis
