#include "client/cli/arguments.h"

namespace epidis {
namespace {

void add_create_command(CLI::App& group, Arguments& arguments) {
  CLI::App& create =
      add_command(group,
                  {"create",
                   "Make a token and print its secret",
                   "For admins. A user's first token makes the user.",
                   {"epidis token create alice --note laptop", "epidis token create --role worker --expires-in 90d"}},
                  arguments);
  TokenSettings& token = arguments.token;
  create.add_option("USER", token.user, "Whose it is. A worker's has no user")->type_name("USER")->check(require_line);
  create.add_option("--role", token.role, "user, admin or worker")->type_name("ROLE")->capture_default_str();
  create.add_option("--note", token.note, "What it is for")->check(require_line);
  create.add_option("--expires-in", token.lifetime, "Such as 90d. Default: never")->type_name("TIME");
  create.callback([&] { create_token_command(token, arguments.format); });
}

void add_token_commands(CLI::App& app, Arguments& arguments) {
  CLI::App& group = add_command(app,
                                {"token",
                                 "Create, list and revoke tokens",
                                 needs_server,
                                 {"epidis token create alice", "epidis token list", "epidis token revoke 3"}},
                                arguments);
  group.require_subcommand(0, 1);
  group.callback([&] {
    if (group.get_subcommands().empty()) throw UsageError("say what to do: token create, token list or token revoke.");
  });
  add_create_command(group, arguments);
  add_command(group,
              {"list",
               "List your tokens, or as an admin all",
               "Secrets are not stored, so none is shown.",
               {"epidis token list"}},
              arguments)
      .callback([&] { list_tokens_command(arguments.format); });
  CLI::App& revoke = add_command(
      group, {"revoke", "End a token for good", "Jobs that were submitted with it go on.", {"epidis token revoke 3"}},
      arguments);
  revoke.add_option("ID", arguments.id, "As `epidis token list` shows it")->required()->check(require_ascii);
  revoke.callback([&] { revoke_token_command(arguments.id, arguments.format); });
}

void add_quota_command(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_command(
      app,
      {"quota",
       "Set a user's share of the workers, and quotas",
       "For admins. What is left out stays as it is.",
       {"epidis quota alice --share 2 --max-running-jobs 8 --max-stored 50GiB", "epidis quota alice --reset"}},
      arguments);
  QuotaSettings& quota = arguments.quota;
  command.add_option("USER", arguments.id, "The user")->required()->type_name("USER")->check(require_line);
  command.add_option("--share", quota.share, "Weight in the division of the workers. It starts as 1");
  command.add_option("--max-queued-jobs", quota.max_queued_jobs, "More are refused");
  command.add_option("--max-running-jobs", quota.max_running_jobs, "More wait");
  command.add_option("--max-stored", quota.max_stored, "Jobs are refused once this much is stored")->type_name("SIZE");
  command.add_option("--max-time", quota.max_time, "Default and ceiling of a job's time limit")->type_name("TIME");
  command.add_option("--max-memory", quota.max_memory, "Default and ceiling of a job's memory limit")
      ->type_name("SIZE");
  command.add_flag("--reset", quota.reset, "First go back to the server's default quotas");
  command.callback([&] { quota_command(arguments.id, quota, arguments.format); });
}

}  // namespace

void add_account_commands(CLI::App& app, Arguments& arguments) {
  add_command(app,
              {"whoami", "Show your role, your use and the limits that apply to you", needs_server, {"epidis whoami"}},
              arguments)
      .callback([&] { whoami_command(arguments.format); });
  add_command(app, {"queue", "Show how busy the service is", needs_server, {"epidis queue"}}, arguments).callback([&] {
    queue_command(arguments.format);
  });
  add_command(app, {"users", "List the users, for an admin with their use and quotas", needs_server, {"epidis users"}},
              arguments)
      .callback([&] { users_command(arguments.format); });
  add_token_commands(app, arguments);
  add_quota_command(app, arguments);
}

}  // namespace epidis
