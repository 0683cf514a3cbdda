#include <grpcpp/generic/generic_stub.h>

#include <regex>
#include <set>

#include "server/store/database.h"
#include "tests/service/lab.h"

namespace epidis::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

struct Rpc {
  std::string service;
  std::string name;
  std::string first_field;  ///< Of its request, if that is text.
};

std::string first_match(const std::string& text, const std::string& pattern) {
  std::smatch match;
  return std::regex_search(text, match, std::regex(pattern)) ? match.str(1) : "";
}

/// From the text of the schema, so that a call that is added later is tested too.
std::vector<Rpc> all_calls() {
  std::vector<Rpc> calls;
  const std::regex rpc(R"(\n  rpc (\w+)\((?:stream )?(\w+)\))");
  for (const fs::path& file : fs::recursive_directory_iterator(EPIDIS_SOURCE_DIR "/proto/epidis")) {
    const std::string text = file.extension() == ".proto" ? read_file(file) : "";
    const std::string service =
        first_match(text, R"(\npackage ([\w.]+);)") + "." + first_match(text, R"(\nservice (\w+))");
    for (std::sregex_iterator match(text.begin(), text.end(), rpc); match != std::sregex_iterator(); ++match) {
      calls.push_back({service, match->str(1),
                       first_match(text, "message " + match->str(2) + R"( \{(?:\s*//.*)*\s*string (\w+) = 1;)")});
    }
  }
  return calls;
}

class Access : public LabTest {
 protected:
  /// The request holds `id` as its first field, or nothing.
  grpc::Status status_of(const Rpc& rpc, const std::string& token, const std::string& id = "") {
    grpc::GenericStub stub(channel);
    CallContext context(token, std::chrono::seconds(60), {});
    grpc::Slice slice(id.empty() ? "" : "\x0a" + std::string(1, static_cast<char>(id.size())) + id);
    const grpc::ByteBuffer request(&slice, 1);
    grpc::CompletionQueue queue;
    const auto stream = stub.PrepareCall(context.get(), "/" + rpc.service + "/" + rpc.name, &queue);
    const auto completes = [&] {
      void* tag = nullptr;
      bool done = false;
      return queue.Next(&tag, &done) && done;
    };
    stream->StartCall(this);
    if (completes()) stream->WriteLast(request, {}, this), completes();
    grpc::ByteBuffer reply;
    do stream->Read(&reply, this);
    while (completes());
    grpc::Status status;
    stream->Finish(&status, this);
    completes();
    return status;
  }

  /// Alice's job 1 and sweep 1, which have ended.
  void make_work_of_alice() {
    ASSERT_EQ(json_as(alice, {"sweep", quick_job, "--seeds", "1", "--detach"}).at("id"), "1");
    ASSERT_EQ(succeed(claim().attempt(), {{"lines.csv", "private"}}), grpc::OK);
  }

  void make_certificate(const std::string& name) {
    const Exit made =
        run(command("/usr/bin/openssl", {"req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                                         "-nodes", "-subj", "/CN=" + name, "-addext", "subjectAltName=IP:127.0.0.1",
                                         "-keyout", scratch / (name + ".key"), "-out", scratch / (name + ".crt")}));
    ASSERT_EQ(made.status, 0) << made.errors;
  }

  Exit check_settings(const std::string& settings) {
    write_file(config, "database = 'dbname=unused'\n" + settings);
    return run(command("epidis-server", {"--config", config, "--check"}));
  }
};

TEST_F(Access, EachRoleAgainstEachCall) {
  open_lab();
  const std::string expired = new_token({"alice", "--expires-in", "0.001s"});
  const json revoked = json_as(admin, {"token", "create", "carol", "--role", "admin"});
  ASSERT_EQ(as(revoked.at("secret"), {"token", "revoke", revoked.at("id")}).status, 0);
  const std::vector<std::pair<std::string, std::string>> holders{{"user", alice},
                                                                 {"admin", admin},
                                                                 {"admin", new_token({"dana", "--role", "admin"})},
                                                                 {"worker", worker_token},
                                                                 {"worker", new_token({"--role", "worker"})}};
  const std::map<std::string, std::set<std::string>> exceptions{{"CreateToken", {"admin"}},
                                                                {"UpdateUser", {"admin"}},
                                                                {"GetCaller", {"user", "admin", "worker"}},
                                                                {"GetQueue", {"user", "admin", "worker"}}};

  const std::vector<Rpc> calls = all_calls();
  EXPECT_GE(calls.size(), 28);
  for (const Rpc& rpc : calls) {
    for (const std::string& token : Arguments{"", alice + "0", expired, revoked.at("secret")}) {
      EXPECT_EQ(status_of(rpc, token).error_code(), grpc::UNAUTHENTICATED) << rpc.name;
    }
    std::set<std::string> allowed{"user", "admin"};
    if (rpc.service.ends_with("WorkerService")) allowed = {"worker"};
    if (exceptions.contains(rpc.name)) allowed = exceptions.at(rpc.name);
    for (const auto& [role, token] : holders) {
      const grpc::StatusCode code = status_of(rpc, token).error_code();
      // An empty request may well be refused, but for what it holds.
      const bool got_through =
          code == grpc::OK || code == grpc::INVALID_ARGUMENT || code == grpc::NOT_FOUND || code == grpc::ABORTED;
      EXPECT_TRUE(allowed.contains(role) ? got_through : code == grpc::PERMISSION_DENIED)
          << role << " " << rpc.name << " " << code;
    }
  }
}

TEST_F(Access, AnotherUsersIdIsUnknownUntilSharedAndThenOnlyReadable) {
  open_lab();
  std::vector<Rpc> calls = all_calls();
  std::erase_if(calls, [](const Rpc& rpc) { return rpc.first_field != "job_id" && rpc.first_field != "sweep_id"; });
  ASSERT_GE(calls.size(), 13);
  std::map<std::string, std::string> for_no_such_id;
  for (const Rpc& rpc : calls) for_no_such_id[rpc.name] = status_of(rpc, bob, "1").error_message();
  make_work_of_alice();
  for (const Rpc& rpc : calls) {
    const grpc::Status status = status_of(rpc, bob, "1");
    EXPECT_EQ(status.error_code(), grpc::NOT_FOUND) << rpc.name;
    EXPECT_EQ(status.error_message(), for_no_such_id[rpc.name]);
  }
  for (const Arguments& list :
       {Arguments{"list"}, {"list", "--owner", "alice"}, {"list", "--sweep", "1"}, {"sweeps"}}) {
    EXPECT_THAT(listed_for(bob, list), IsEmpty());
    EXPECT_THAT(listed_for(admin, list), ElementsAre("1"));
  }

  json_as(alice, {"update", "--sweep", "1", "--share", "bob"});
  for (const Rpc& rpc : calls) {
    const bool changes = std::regex_search(rpc.name, std::regex("^(Update|Cancel|Delete)"));
    const grpc::Status status = status_of(rpc, bob, "1");
    EXPECT_EQ(status.error_code() == grpc::PERMISSION_DENIED, changes) << rpc.name;
    EXPECT_NE(status.error_message(), for_no_such_id[rpc.name]);
  }
  EXPECT_EQ(as(bob, {"get", "1", "--out", out}).status, 0);
  EXPECT_EQ(read_file(out / "lines.csv"), "private");
  EXPECT_THAT(listed_for(bob, {"sweeps"}), ElementsAre("1"));
  const std::string carol = new_token({"carol"});
  EXPECT_THAT(listed_for(carol), IsEmpty());
  json_as(alice, {"update", "1", "--share", "everyone"});
  EXPECT_THAT(listed_for(carol), ElementsAre("1"));
  expect_refusal(alice, {"update", "1", "--share", "bbo"}, "there is no user \"bbo\"");
  EXPECT_NE(submit_as(alice, {"--request-id", "same"}), submit_as(bob, {"--request-id", "same"}));
  EXPECT_EQ(json_as(bob, {"users"}).at(1), (json{{"name", "alice"}}));
}

TEST_F(Access, OpenWatchEndsWithTheRightToIt) {
  open_lab();
  const std::string id = submit_as(alice, {"--share", "bob"});
  Process of_bob(command_as(bob, {"watch", id})), of_alice(command_as(alice, {"watch", id}));
  ASSERT_TRUE(metrics_reach("epidis_open_streams 2"));
  json_as(alice, {"update", id, "--unshare", "bob"});
  EXPECT_THAT(finish(of_bob).errors, HasSubstr("there is no job"));

  const std::string token_id = json_as(alice, {"whoami"}).at("token_id");
  EXPECT_THAT(listed_for(alice, {"token", "list"}), ElementsAre(token_id));
  expect_refusal(bob, {"token", "revoke", token_id}, "there is no token");
  json_as(admin, {"token", "revoke", token_id});
  EXPECT_THAT(finish(of_alice).errors, HasSubstr("revoked"));
  EXPECT_EQ(status(id).state, "queued");
}

TEST_F(Access, SecretsAreStoredOnlyAsHashesAndNeverLogged) {
  open_lab();
  const std::string id = submit_as(alice);
  expect_refusal(alice + "0", {"list"}, "the token is unknown", 3);
  Database database(connection_string());
  EXPECT_EQ(
      database.query("SELECT user_name FROM tokens WHERE hash = sha256($1)", {Bytes{alice}}).at(0).text("user_name"),
      "alice");
  EXPECT_THAT(database.query("SELECT FROM tokens WHERE strpos(tokens::text, $1) > 0", {alice.substr(7, 16)}),
              IsEmpty());

  const std::string log = read_file(data / "logs/server.log");
  for (const std::string& secret : {alice, admin, worker_token}) EXPECT_THAT(log, Not(HasSubstr(secret)));
  std::istringstream lines(log);
  std::map<std::string, json> by_message;
  for (std::string line; std::getline(lines, line);) by_message[json::parse(line).at("message")] = json::parse(line);
  EXPECT_EQ(by_message["job submitted"]["job"], id);
  EXPECT_EQ(by_message["job submitted"]["user"], "alice");
  EXPECT_EQ(by_message["call denied"]["level"], "warning");
}

TEST_F(Access, JobRunsOverTlsAndOnlyWithATrustedCertificate) {
  open_lab();
  make_certificate("own");
  make_certificate("other");
  const auto [server, address] = start_server("[tls]\ncertificate = 'own.crt'\nkey = 'own.key'", connection_string());
  ASSERT_THAT(address, testing::StartsWith("tls://"));
  const Exit made = run(command("epidis-server", {"--config", scratch / "second.toml", "--new-admin", "erin"}));
  const std::string erin = made.output.substr(0, made.output.find('\n'));

  environment["EPIDIS_SERVER"] = address.substr(6);
  expect_refusal(alice, {"list"}, "put tls:// before", 3);
  environment["EPIDIS_SERVER"] = address;
  environment["EPIDIS_CA"] = scratch / "other.crt";
  expect_refusal(alice, {"list"}, "EPIDIS_CA", 3);
  environment["EPIDIS_CA"] = scratch / "own.crt";
  EXPECT_EQ(json_as(erin, {"whoami"}).at("role"), "admin");
  const auto worker = start_worker();
  EXPECT_EQ(json_as(alice, {"run", quick_job, "--out", out}).at("state"), "succeeded");
}

// With --check nothing listens, so these addresses are only read.
TEST_F(Access, PlainListeningBeyondLoopbackMustBeAskedForByName) {
  make_certificate("own");
  for (const char* settings : {"listen = '0.0.0.0:7400'", "listen = '[::]:7400'", "metrics = '0.0.0.0:7401'"}) {
    const Exit exit = check_settings(settings);
    EXPECT_EQ(exit.status, 2);
    EXPECT_THAT(exit.errors, HasSubstr("plain://"));
  }
  for (const char* settings : {"listen = 'plain://0.0.0.0:7400'",
                               "listen = '0.0.0.0:7400'\ntls = {certificate = 'own.crt', key = 'own.key'}"}) {
    EXPECT_EQ(check_settings(settings).status, 0) << settings;
  }
}

TEST_F(Access, MistakeInTheSettingsIsNamedWithItsLine) {
  make_certificate("own");
  make_certificate("other");
  const std::map<std::string, std::string> mistakes{
      {"retension = '9 d'", "server.toml:2: retension: there is no such key. Did you mean \"retention\"?"},
      {"retention = 9", "server.toml:2: retention: the value must be a number and its unit"},
      {"[quota]\nmax_stored = '5 GB/s'", "server.toml:3: quota.max_stored: \"5 GB/s\" is not a size"},
      {"[limits]\nmax_streams = 1.5", "a whole number from 1 to"},
      {"[log]\nlevel = 'warnin'", "Did you mean \"warning\"?"},
      {"listen 7400", "server.toml:2: this is not valid TOML"},
      {"tls.key = 'own.key'", "needs both certificate and key"},
      {"tls = {certificate = 'own.key', key = 'own.key'}", "holds no certificate"},
      {"tls = {certificate = 'own.crt', key = 'other.key'}", "is not the key of"}};
  for (const auto& [settings, words] : mistakes) {
    const Exit exit = check_settings(settings);
    EXPECT_EQ(exit.status, 2);
    EXPECT_THAT(exit.errors, HasSubstr(words));
  }
  // The shipped file, with its optional lines in force, as a Windows editor would save it.
  std::string shipped =
      std::regex_replace(read_file(EPIDIS_SOURCE_DIR "/deploy/server.toml"), std::regex(R"(# (\w+ = ))"), "$1");
  shipped = std::regex_replace(shipped, std::regex("/etc/epidis/server"), "own");
  write_file(config, "\xef\xbb\xbf" + std::regex_replace(shipped, std::regex("\n"), "\r\n"));
  EXPECT_EQ(run(command("epidis-server", {"--config", config, "--check"})).errors, "");
}

}  // namespace
}  // namespace epidis::test
