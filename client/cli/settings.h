#pragma once

/// What the options of several commands say, as it was typed.

#include <optional>
#include <string>
#include <vector>

namespace epidis {

/// How the service is to treat a job or a sweep. What is left out keeps its default, or its present value.
struct JobSettings {
  std::vector<std::string> labels;  ///< Each is "key=value".
  std::vector<std::string> removed_labels;
  std::vector<std::string> readers;
  std::vector<std::string> removed_readers;
  std::optional<int> priority;
  std::optional<std::string> time_limit;
  std::optional<std::string> memory_limit;
  std::optional<bool> keep;
};

struct ListSettings {
  std::vector<std::string> states;
  std::vector<std::string> labels;
  std::string owner;
  std::string name;
  std::optional<std::string> since;
  std::optional<std::string> before;
  std::string sweep;
  std::optional<int> limit;
};

struct GridSettings {
  struct Axis {
    std::string text;  ///< "KEY=A,B,C" or "KEY=FROM:TO:COUNT".
    bool with_previous = false;
  };
  std::vector<Axis> axes;
  std::optional<std::string> seeds;
};

struct TokenSettings {
  std::string role = "user";
  std::string user;
  std::string note;
  std::optional<std::string> lifetime;
};

struct QuotaSettings {
  std::optional<double> share;
  std::optional<int> max_queued_jobs;
  std::optional<int> max_running_jobs;
  std::optional<std::string> max_stored;
  std::optional<std::string> max_time;
  std::optional<std::string> max_memory;
  bool reset = false;
};

}  // namespace epidis
