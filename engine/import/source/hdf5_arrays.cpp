// The HDF5 library can crash or hang on a damaged file, so a child process reads it.

#include <fmt/format.h>
#include <cmath>

#include "import/source/hdf5_listing.hpp"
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
          if (request.is_string()) {
            const json answer = request == "groups" ? json(listing->groups()) : listing->list();
            return "+" + answer.dump(-1, ' ', false, json::error_handler_t::replace);
          }
          const std::vector<double> values =
              listing->read(request[0], {request[1], request[2], request[3]});
          return "+" + std::string(reinterpret_cast<const char*>(values.data()),
                                   values.size() * sizeof(double));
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
void add_task_parameters(const std::filesystem::path& file, Arrays& all) try {
  if (!file.string().ends_with(".meas.h5")) return;
  const Arrays task = read_results(file.parent_path() / "results.json");
  for (const Array& array : task.arrays) {
    const bool is_result = array.name.ends_with("_err") ||
                           std::ranges::count(task.arrays, array.name + "_err", &Array::name) > 0;
    if (!is_result && array.shape[0] == 1)
      array.open({})({&all.facts.emplace_back(Fact{array.name}).value, 1});
  }
} catch (const InputError& error) {
  if (!all.arrays.empty())
    all.left_out.emplace_back("results.json", fmt::format("cannot be read: {}", error.what()));
}

}  // namespace

std::optional<Hdf5Place> find_hdf5(const std::filesystem::path& path) {
  std::error_code error;
  Hdf5Place place{path, ""};
  while (place.file.has_relative_path() && !exists(place.file, error)) {
    place.group = "/" + place.file.filename().string() + place.group;
    place.file = place.file.parent_path();
  }
  const auto lock = enter_hdf5();
  if (!is_regular_file(place.file, error) || H5Fis_hdf5(place.file.c_str()) <= 0)
    return std::nullopt;
  if (place.group.empty()) place.group = "/";
  return place;
}

Arrays read_hdf5(const Hdf5Place& place) {
  const std::shared_ptr<Child> reader = start_reader(place);
  const json listed = json::parse(ask(*reader, "list"));
  Arrays all{{}, {}, listed["left_out"]};
  for (const json& array : listed["arrays"]) {
    const auto open = [reader, index = all.arrays.size()](Line line) {
      return [reader, index, line](std::span<double> values) mutable {
        const std::string bytes = ask(*reader, {index, line.first, line.step, values.size()});
        if (bytes.size() != values.size_bytes()) throw InputError("it is damaged");
        bytes.copy(reinterpret_cast<char*>(values.data()), bytes.size());
        line.first += line.step * values.size();
      };
    };
    all.arrays.push_back({array[0], array[1], open, false, array[2]});
  }
  for (const json& fact : listed["facts"]) {
    all.facts.push_back({fact[0], fact[1], 0, {}, fact[2]});
    if ((fact[0] == "bin_length" || fact[0] == "binsize") && fact[1] > 1) all.binned = true;
  }
  add_task_parameters(place.file, all);
  return all;
}

std::vector<std::string> groups_in(const Hdf5Place& place) {
  return json::parse(ask(*start_reader(place), "groups"));
}

}  // namespace fixscale
