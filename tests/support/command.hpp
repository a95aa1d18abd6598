#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "fixscale/models.hpp"

namespace fixscale::test {

using Json = nlohmann::json;
using Path = std::filesystem::path;
using testing::HasSubstr;

/// A new folder, removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] Path operator/(const std::string& name) const { return path_ / name; }

 private:
  Path path_;
};

struct Reply {
  int code = -1;
  std::string out;
  std::string err;
};

/// The words of `fixscale COMMAND STUDY OPTIONS`; `options` is split at blanks.
std::vector<std::string> words_of(const std::string& command, const Path& study,
                                  const std::string& options);
/// These run within the test's process.
Reply call(const std::vector<std::string>& words, const Models& models = built_in_models());
Reply call(const std::string& command, const Path& study, const std::string& options = "");
/// These throw unless the command succeeds.
void run(const Path& study, const std::string& options, const Models& models = built_in_models());
Json ask(const std::string& command, const Path& study, const std::string& options = "");
/// The "points" of a query.
Json query(const Path& study, const std::string& options = "");
/// The same without CPU times, which leaves what a run must reproduce.
Json numbers(const Path& study, const std::string& options = "");

/// (value - expected) / error
double pull(const Json& estimate, double expected);
double relative_error(const Json& estimate);
/// Every control of the study's first point must be within 4 errors of zero.
void expect_controls_to_vanish(const Path& study, const Schema& schema);

std::string read_file(const Path& file);
void write_file(const Path& file, const std::string& bytes);
/// Sorted; every file below `folder` whose name is `name`.
std::vector<Path> files_named(const Path& folder, const std::string& name);

}  // namespace fixscale::test
