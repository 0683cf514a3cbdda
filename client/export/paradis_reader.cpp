#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "client/export/paradis.h"
#include "engine/crystal/input_error.h"

namespace epidis {
namespace {

[[noreturn]] void refuse(int line, const std::string& cause) {
  throw InputError(fmt::format("line {}: {}", line, cause),
                   "Give a whole ParaDiS .data file of version 4 or 5, in one segment");
}

/// The words of a file, without its comments and punctuation.
class Words {
 public:
  explicit Words(std::string_view text) : rest_(text) {}

  [[nodiscard]] int line() const { return line_; }

  [[nodiscard]] bool at_end() {
    for (bool comment = false; !rest_.empty(); rest_.remove_prefix(1)) {
      const char c = rest_.front();
      comment = c != '\n' && (comment || c == '#');
      if (!comment && separators.find(c) == std::string_view::npos) return false;
      if (c == '\n') ++line_;
    }
    return true;
  }

  std::string_view next(std::string_view wanted) {
    if (at_end()) refuse(line_, fmt::format("the file ends before {}", wanted));
    const std::string_view word = rest_.substr(0, rest_.find_first_of(separators));
    rest_.remove_prefix(word.size());
    return word;
  }

  template <typename Number>
  Number number(std::string_view wanted) {
    std::string_view word = next(wanted);
    if (word.starts_with('+')) word.remove_prefix(1);
    Number value{};
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    // Written so that a NaN fails it too.
    const bool in_range = std::abs(static_cast<double>(value)) < 1e12;
    if (error != std::errc() || end != word.data() + word.size() || !in_range) {
      refuse(line_, fmt::format("expected {}", wanted));
    }
    return value;
  }

  Vector3 vector(std::string_view wanted) {
    Vector3 value;
    for (double& part : value) part = number<double>(wanted);
    return value;
  }

 private:
  static constexpr std::string_view separators = " \t\r\n,=[]#";
  std::string_view rest_;
  int line_ = 1;
};

/// A domain, and an index in it.
using Tag = std::pair<int, int>;

struct Arm {
  Tag to;
  Vector3 burgers;
  bool followed = false;
};

struct Node {
  int line = 0;
  Vector3 position;
  bool pinned = false;
  std::vector<Arm> arms;
};

using Nodes = std::map<Tag, Node>;

struct Header {
  Box box;
  int node_count = 0;
};

Header read_header(Words& words) {
  std::optional<Vector3> low, high;
  std::optional<int> count;
  for (std::string_view key; (key = words.next("nodalData")) != "nodalData";) {
    if (key == "minCoordinates") low = words.vector("a corner of the box");
    if (key == "maxCoordinates") high = words.vector("a corner of the box");
    if (key == "nodeCount") count = words.number<int>("the number of nodes");
    if (key == "numFileSegments" && words.number<int>("the number of segments") != 1) {
      refuse(words.line(), "the network is split over several files");
    }
  }
  if (!low || !high || !count) refuse(words.line(), "minCoordinates, maxCoordinates or nodeCount is missing");
  if ((*high - *low).minCoeff() < 1e-6) refuse(words.line(), "the box has no volume");
  return {Box(*low, *high), *count};
}

Tag read_tag(Words& words) { return {words.number<int>("a node's tag"), words.number<int>("a node's tag")}; }

Nodes read_nodes(Words& words) {
  constexpr int pinned_constraint = 7;
  Nodes nodes;
  while (!words.at_end()) {
    const auto [entry, is_new] = nodes.try_emplace(read_tag(words));
    if (!is_new) refuse(words.line(), "an earlier node has the same tag");
    Node& node = entry->second;
    node.line = words.line();
    node.position = words.vector("a coordinate");
    const int arm_count = words.number<int>("the number of arms");
    node.pinned = words.number<int>("a constraint") == pinned_constraint;
    for (int i = 0; i < arm_count; ++i) {
      node.arms.push_back({read_tag(words), words.vector("a Burgers vector")});
      words.vector("a glide plane's normal");
    }
  }
  return nodes;
}

bool cancel(const Vector3& first, const Vector3& second) { return (first + second).norm() < 1e-3 * first.norm(); }

/// Marks the arms that it takes, from both their ends.
LineResult follow(Nodes& nodes, Tag from, Arm* arm, const Vector3& period) {
  LineResult line{arm->burgers, {nodes.at(from).position}};
  while (arm != nullptr && !arm->followed) {
    arm->followed = true;
    const auto found = nodes.find(arm->to);
    if (found == nodes.end()) refuse(nodes.at(from).line, "an arm of this node leads to no node");
    Node& node = found->second;
    const auto back = std::ranges::find_if(node.arms, [&](const Arm& other) {
      return !other.followed && other.to == from && cancel(other.burgers, arm->burgers);
    });
    if (back == node.arms.end()) {
      refuse(nodes.at(from).line, "an arm of this node has none in return with the opposite Burgers vector");
    }
    back->followed = true;

    const Vector3 cells = (node.position - line.points.back()).cwiseQuotient(period).array().round();
    line.points.emplace_back(node.position - cells.cwiseProduct(period));
    from = arm->to;
    arm = node.arms.size() == 2 ? &node.arms[back == node.arms.begin() ? 1 : 0] : nullptr;
    if (arm != nullptr && !cancel(arm->burgers, back->burgers)) refuse(node.line, "the Burgers vector changes here");
  }
  return line;
}

}  // namespace

ParadisNetwork read_paradis(std::string_view text) {
  Words words(text);
  const Header header = read_header(words);
  Nodes nodes = read_nodes(words);
  if (std::ssize(nodes) != header.node_count) {
    refuse(words.line(), fmt::format("nodeCount is {}, but the file has {}", header.node_count, nodes.size()));
  }

  ParadisNetwork network{header.box, {}};
  // What the lines with ends leave over are circuits.
  for (const bool circuits : {false, true}) {
    for (auto& [tag, node] : nodes) {
      if ((node.arms.size() == 2) != circuits) continue;
      if (node.arms.size() > 2) ++network.junction_count;
      if (circuits && node.pinned) ++network.inner_pin_count;
      for (Arm& arm : node.arms) {
        if (!arm.followed) network.lines.push_back(follow(nodes, tag, &arm, header.box.sizes()));
      }
    }
  }
  return network;
}

}  // namespace epidis
