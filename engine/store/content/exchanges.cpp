#include "store/content/exchanges.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "store/content/descriptions.hpp"

namespace fixscale {
namespace {

constexpr std::array<std::pair<const char*, double Exchanges::*>, 7> kExchangeFields{
    {{"tried", &Exchanges::tried},
     {"walks", &Exchanges::walks},
     {"slow_walks", &Exchanges::slow_walks},
     {"trips", &Exchanges::trips},
     {"fewest_trips", &Exchanges::fewest_trips},
     {"stretches", &Exchanges::stretches},
     {"longest_stretch", &Exchanges::longest_stretch}}};

}  // namespace

void Exchanges::add_walk(double round_trips, double stretch) {
  *this += {{},          {},          0,       1,      round_trips < kSlowTrips ? 1.0 : 0.0,
            round_trips, round_trips, stretch, stretch};
}

Exchanges& Exchanges::operator+=(const Exchanges& other) {
  std::ranges::transform(other.accepted, accepted, accepted.begin(), std::plus<>());
  tried += other.tried;
  walks += other.walks;
  slow_walks += other.slow_walks;
  trips += other.trips;
  fewest_trips = std::min(fewest_trips, other.fewest_trips);
  stretches += other.stretches;
  longest_stretch = std::max(longest_stretch, other.longest_stretch);
  return *this;
}

void write_tempering(const Group& group, const Tempering& tempering) {
  group.set_list("rungs", tempering.exchanges.betas);
  group.set_list("accepted", tempering.exchanges.accepted);
  for (const auto& [name, member] : kExchangeFields) group.set(name, tempering.exchanges.*member);
  group.set("stretch", tempering.stretch);
  group.set("early_left", tempering.early_left);
}

Tempering read_tempering(const Group& group) {
  Tempering tempering{{group.get_list<double>("rungs"), group.get_list<double>("accepted")},
                      group.get<std::uint64_t>("stretch"),
                      group.get<std::uint64_t>("early_left")};
  Exchanges& exchanges = tempering.exchanges;
  for (const auto& [name, member] : kExchangeFields) exchanges.*member = group.get<double>(name);
  require_consistent(exchanges.betas.size() == exchanges.accepted.size() + 1);
  return tempering;
}

}  // namespace fixscale
