#include "server/tls.h"

#include <openssl/pem.h>
#include <openssl/x509.h>

#include <ctime>
#include <memory>

#include "server/common/errors.h"
#include "server/common/files.h"

namespace epidis {
namespace {

std::string read_pem(const std::filesystem::path& path) {
  try {
    return read_file(path);
  } catch (const std::system_error& error) {
    throw UsageError("cannot read " + path.string() + ": " + error.code().message() + ".");
  }
}

/// Null if `pem` holds no such thing.
template <typename Object>
auto decode(const std::string& pem, Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
            void (*release)(Object*)) {
  const std::unique_ptr<BIO, int (*)(BIO*)> source(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  // Otherwise OpenSSL asks for a pass phrase on the terminal.
  const auto no_pass_phrase = [](char*, int, int, void*) { return -1; };
  return std::unique_ptr<Object, void (*)(Object*)>(read(source.get(), nullptr, no_pass_phrase, nullptr), release);
}

}  // namespace

TlsIdentity TlsIdentity::read(const std::filesystem::path& certificate, const std::filesystem::path& key) {
  TlsIdentity identity{read_pem(certificate), read_pem(key)};
  const auto own = decode(identity.certificate, PEM_read_bio_X509, X509_free);
  if (!own) throw UsageError(certificate.string() + " holds no certificate in PEM.");
  const auto secret = decode(identity.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!secret) throw UsageError(key.string() + " holds no private key in PEM without a pass phrase.");
  if (X509_check_private_key(own.get(), secret.get()) != 1) {
    throw UsageError(key.string() + " is not the key of " + certificate.string() + ".");
  }
  std::tm end{};
  ASN1_TIME_to_tm(X509_get0_notAfter(own.get()), &end);
  if (timegm(&end) < std::time(nullptr)) throw UsageError(certificate.string() + " has expired.");
  identity.expire_time = static_cast<double>(timegm(&end));
  return identity;
}

}  // namespace epidis
