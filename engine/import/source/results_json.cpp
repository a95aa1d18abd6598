#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "import/source/formats.hpp"
#include "store/limits.hpp"

namespace fixscale {

namespace {

using nlohmann::json;

json parse_tasks(const std::filesystem::path& file) {
  constexpr std::uintmax_t kLargestFile = 64 << 20;
  static constexpr int kDeepest = 16;
  std::error_code error;
  const std::uintmax_t size = file_size(file, error);
  if (error) throw InputError(error.message());
  if (size > kLargestFile) throw InputError("it has more than 64 MiB");
  std::string text(size, '\0');
  std::ifstream(file, std::ios::binary).read(text.data(), std::ssize(text));
  // Julia and Python write these, though JSON has no such words.
  for (const char* word : {"NaN", "-Infinity", "Infinity"}) boost::replace_all(text, word, "null");
  const json all =
      json::parse(text, [](int depth, json::parse_event_t /*event*/, json& /*parsed*/) {
        if (depth > kDeepest)
          throw InputError(fmt::format("it is nested more than {} deep", kDeepest));
        return true;
      });
  return all.is_array() ? all : json::array({all});
}

}  // namespace

Arrays read_results(const std::filesystem::path& file) try {
  const json tasks = parse_tasks(file);
  if (tasks.size() > kMostImportedReplicas)
    throw InputError(fmt::format("it has more than {} tasks", kMostImportedReplicas));
  std::map<std::string, std::vector<double>> columns;
  std::map<std::string, std::string> left_out;
  for (std::size_t row = 0; row < tasks.size(); ++row) {
    const auto put = [&](const std::string& name, const json& given) {
      const json& value = given.is_array() && given.size() == 1 ? given[0] : given;
      if (value.is_number() && columns.size() <= Arrays::kMostColumns / 16) {
        columns.try_emplace(name, tasks.size(), NAN).first->second[row] = value;
      } else if (!value.is_null()) {
        left_out.emplace(name, value.is_number() ? "is one too many" : "is no single number");
      }
      return value.is_number();
    };
    for (const auto& [name, value] : tasks[row].at("parameters").items()) put(name, value);
    const json results = tasks[row].value("results", json::object());
    for (const auto& [name, result] : results.items()) {
      if (name.starts_with("_ll_")) {
        left_out.emplace(name, "is a timer");
      } else if (result.is_object() && put(name, result.at("mean"))) {
        put(name + "_err", result.at("error"));
      }
    }
  }
  Arrays all{{}, {}, {left_out.begin(), left_out.end()}};
  for (const auto& [name, values] : columns) {
    const auto open = [values = values](Line) {
      return [values, next = std::size_t{0}](std::span<double> cells) mutable {
        for (double& cell : cells) cell = values[next++];
      };
    };
    all.arrays.push_back({name, {tasks.size()}, open});
  }
  return all;
} catch (const json::exception& error) {
  throw InputError(fmt::format(
      "of JSON, only the results of Carlo.jl are read: tasks with 'parameters' and 'results' ({})",
      std::string_view(error.what()).substr(0, 200)));
}

}  // namespace fixscale
