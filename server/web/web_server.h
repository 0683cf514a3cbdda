#pragma once

#include "server/common/address.h"
#include "server/tls.h"
#include "server/web/gateway.h"

struct MHD_Daemon;

namespace epidis {

/// Serves the web page, and under /api/ the calls that it makes, for as long as it lives.
class WebServer {
 public:
  /// `identity` is used if `address` has TLS. Throws `ServiceError`.
  WebServer(Address address, TlsIdentity identity, Gateway gateway);
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;
  ~WebServer();

  /// With the port that it took.
  [[nodiscard]] const Address& address() const { return address_; }

 private:
  Address address_;
  TlsIdentity identity_;
  Gateway gateway_;
  MHD_Daemon* daemon_ = nullptr;
};

}  // namespace epidis
