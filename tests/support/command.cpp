#include "support/command.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "cli/cli.hpp"
#include "fixscale/models.hpp"

namespace fixscale::test {

namespace fs = std::filesystem;

Scratch::Scratch() {
  std::string name = fs::temp_directory_path() / "fixscale-test-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::vector<std::string> words_of(const std::string& command, const Path& study,
                                  const std::string& options) {
  std::vector<std::string> words{command, study};
  std::istringstream stream(options);
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

Reply call(const std::vector<std::string>& words, const Models& models) {
  std::ostringstream out;
  std::ostringstream err;
  const std::atomic<bool> never = false;
  const int code = run_command(words, {models, out, err, never});
  return {code, out.str(), err.str()};
}

Reply call(const std::string& command, const Path& study, const std::string& options) {
  return call(words_of(command, study, options));
}

void run(const Path& study, const std::string& options, const Models& models) {
  const Reply reply = call(words_of("run", study, options + " --progress none"), models);
  if (reply.code != 0) throw std::runtime_error("run " + options + ": " + reply.err);
}

Json ask(const std::string& command, const Path& study, const std::string& options) {
  const Reply reply = call(command, study, options + " --format json");
  if (reply.code != 0) throw std::runtime_error(command + " " + options + ": " + reply.err);
  return Json::parse(reply.out);
}

Json query(const Path& study, const std::string& options) {
  return ask("query", study, options).at("points");
}

Json numbers(const Path& study, const std::string& options) {
  Json points = query(study, options);
  for (Json& point : points) point.erase("cpu_seconds");
  return points;
}

double pull(const Json& estimate, double expected) {
  return (estimate.at("value").get<double>() - expected) / estimate.at("error").get<double>();
}

double relative_error(const Json& estimate) {
  return std::abs(estimate.at("error").get<double>() / estimate.at("value").get<double>());
}

void expect_controls_to_vanish(const Path& study, const Schema& schema) {
  std::string definitions;
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role == Role::control)
      definitions += ",zero_" + quantity.name + "=" + quantity.name;
  }
  const Json point = query(study, "--fix Rxi --define " + definitions.substr(1))[0];
  for (const Quantity& quantity : schema.quantities) {
    if (quantity.role != Role::control) continue;
    EXPECT_LT(std::abs(pull(point["standard"].at("zero_" + quantity.name), 0)), 4) << quantity.name;
  }
}

std::string read_file(const Path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

void write_file(const Path& file, const std::string& bytes) {
  std::ofstream(file, std::ios::binary) << bytes;
}

std::vector<Path> files_named(const Path& folder, const std::string& name) {
  std::vector<Path> files;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.path().filename() == name) files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace fixscale::test
