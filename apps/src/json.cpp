#include "json.hpp"

namespace fixscale {
namespace {

Json json_of(const FixedEstimate& fixed) {
  Json json = json_of(fixed.estimate);
  if (json.is_null()) return json;
  json["gain"] = or_null(fixed.gain);
  json["target"] = fixed.combination.target;
  json["damping"] = fixed.combination.damping;
  json["beta_f"] = json_of(fixed.beta_f);
  for (const auto& [name, weight] : fixed.combination.lambda) json["lambda"][name] = weight;
  return json;
}

/// Every estimate that has an error, named by its path in the JSON.
Named<const Estimate*> sampled(const Results& results) {
  Named<const Estimate*> all;
  for (const auto& [name, estimate] : results.standard)
    all.emplace_back("standard." + name, &estimate);
  for (const auto& [name, fixed] : results.fixed) {
    all.emplace_back("fixed." + name, &fixed.estimate);
    all.emplace_back("fixed." + name + ".beta_f", &fixed.beta_f);
  }
  std::erase_if(all, [](const auto& entry) { return entry.second->samples.empty(); });
  return all;
}

}  // namespace

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json json_of(const Series& series) {
  return {{"model", series.model},
          {"parameters", series.parameters},
          {"dim", series.dim},
          {"update", series.update}};
}

Json json_of(const Estimate& estimate) {
  if (!estimate.value) return {};
  return {{"value", *estimate.value}, {"error", or_null(estimate.error)}};
}

Json json_of(const PointResults& point) {
  const Results& results = point.results;
  const Effort& effort = point.effort;
  Json json = json_of(point.point.series);
  json["L"] = point.point.size;
  json["beta"] = point.point.beta;
  json["measurements"] = results.measurements;
  if (results.samples) {
    json["samples"] = *results.samples;
    json["sample_length"] = effort.chains > 0 ? Json(effort.cadence.sample_length) : Json();
  }
  json["spin_updates"] = effort.spin_updates;
  json["cpu_seconds"] = effort.cpu_seconds;
  json["method"] = effort.method;
  json["chains"] = effort.chains;
  json["replicas"] = effort.replicas;
  json["measure_every"] =
      effort.cadence.measure_every > 0 ? Json(effort.cadence.measure_every) : Json();
  json["cluster_every"] = effort.chains > 0 ? Json(effort.cadence.cluster_every) : Json();
  json["thermalize"] = or_null(effort.cadence.thermalize);
  json["blocks"] = results.blocks;
  json["lambda_size"] = or_null(results.lambda_size);
  json["warnings"] = results.warnings;
  for (const char* name : {"tau_int", "standard", "fixed"}) json[name] = Json::object();
  for (const auto& [name, tau] : results.tau_int) json["tau_int"][name] = or_null(tau);
  for (const auto& [name, estimate] : results.standard) json["standard"][name] = json_of(estimate);
  for (const auto& [name, fixed] : results.fixed) json["fixed"][name] = json_of(fixed);
  return json;
}

Json covariance_json(const Results& results) {
  Json json{{"names", Json::array()}, {"matrix", Json::array()}};
  const Named<const Estimate*> all = sampled(results);
  for (const auto& [name, a] : all) {
    std::vector<double> row;
    row.reserve(all.size());
    for (const auto& [other, b] : all) row.push_back(covariance(*a, *b));
    json["names"].push_back(name);
    json["matrix"].push_back(row);
  }
  return json;
}

Json jackknife_json(const Results& results) {
  Json json{{"shares", results.block_shares}, {"samples", Json::object()}};
  for (const auto& [name, estimate] : sampled(results)) json["samples"][name] = estimate->samples;
  return json;
}

}  // namespace fixscale
