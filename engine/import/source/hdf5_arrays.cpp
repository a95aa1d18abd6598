#include "import/source/hdf5_arrays.hpp"

#include <fmt/format.h>
#include <array>
#include <fstream>
#include <nlohmann/json.hpp>

#include "fixscale/errors.hpp"
#include "import/source/hdf5_listing.hpp"
#include "store/file/hdf5_library.hpp"
#include "system/child.hpp"

namespace fixscale {

namespace {

using nlohmann::json;

// In the child, the first byte of an answer tells whether the rest is the message of an error.
std::shared_ptr<Child> start_reader(const Hdf5Place& place) {
  const auto lock = enter_hdf5();
  return std::make_shared<Child>(
      [place, listing = std::shared_ptr<Hdf5Listing>()](const std::string& text) mutable {
        try {
          if (!listing) listing = std::make_shared<Hdf5Listing>(place);
          const json request = json::parse(text);
          if (request.is_array()) {
            const std::vector<double> values = listing->read(request[0], request[1], request[2]);
            return "+" + std::string(reinterpret_cast<const char*>(values.data()),
                                     values.size() * sizeof(double));
          }
          json answer = json::array();
          if (request == "groups") {
            answer = listing->groups();
          } else {
            const Arrays arrays = listing->list();
            answer = {json::array(), json::array(), arrays.binned, arrays.left_out};
            for (const ArrayColumn& column : arrays.columns)
              answer[0].push_back({column.name, column.length});
            for (const Fact& fact : arrays.facts) answer[1].push_back({fact.name, fact.value});
          }
          return "+" + answer.dump(-1, ' ', false, json::error_handler_t::replace);
        } catch (const InputError& error) {
          return std::string("-") + error.what();
        }
      });
}

std::string ask(const Child& reader, const json& request) {
  constexpr int kPatienceSeconds = 20;
  const std::optional<std::string> answer = reader.ask(request.dump(), kPatienceSeconds);
  if (!answer || answer->empty())
    throw InputError("it is damaged; the HDF5 library failed or hung on it");
  if (answer->front() != '+') throw InputError(answer->substr(1));
  return answer->substr(1);
}

/// Carlo.jl keeps a task's parameters beside its measurements.
void add_task_parameters(const std::filesystem::path& file, Facts& facts) {
  constexpr std::uintmax_t kLargestFile = 64 << 20;
  const std::filesystem::path results = file.parent_path() / "results.json";
  std::error_code error;
  if (!file.string().ends_with(".meas.h5") || file_size(results, error) > kLargestFile) return;
  const auto is_shallow = [](int depth, json::parse_event_t /*event*/, json& /*parsed*/) {
    return depth < 3;
  };
  const json task = json::parse(std::ifstream(results), is_shallow, false);
  if (!task.is_object() || !task.contains("parameters")) return;
  for (const auto& [name, value] : task["parameters"].items()) {
    if (value.is_number()) facts.push_back({name, value});
  }
}

}  // namespace

Arrays read_hdf5(const Hdf5Place& place) {
  const std::shared_ptr<Child> reader = start_reader(place);
  const json listed = json::parse(ask(*reader, "list"));
  Arrays arrays{{}, {}, listed[2], listed[3]};
  for (const json& column : listed[0]) {
    const auto open = [reader, index = arrays.columns.size()] {
      return [reader, index, next = std::uint64_t{0}](std::span<double> values) mutable {
        const std::string bytes = ask(*reader, json::array({index, next, values.size()}));
        if (bytes.size() != values.size_bytes()) throw InputError("it is damaged");
        bytes.copy(reinterpret_cast<char*>(values.data()), bytes.size());
        next += values.size();
      };
    };
    arrays.columns.push_back({column[0], column[1], open});
  }
  add_task_parameters(place.file, arrays.facts);
  for (const json& fact : listed[1]) arrays.facts.push_back({fact[0], fact[1]});
  return arrays;
}

std::vector<std::string> groups_in(const Hdf5Place& place) {
  return json::parse(ask(*start_reader(place), "groups"));
}

}  // namespace fixscale
