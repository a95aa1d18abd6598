// The 3D XY model with Wolff updates, and with it the whole command line of fixscale.

#include <array>
#include <cmath>
#include <complex>
#include <fixscale/main.hpp>
#include <fixscale/state.hpp>
#include <fixscale/stream.hpp>
#include <numbers>

namespace {

using Spin = std::complex<double>;

double dot(Spin a, Spin b) { return a.real() * b.real() + a.imag() * b.imag(); }

class XyChain : public fixscale::Chain {
 public:
  XyChain(const fixscale::Point& point, const fixscale::StreamKey& key)
      : size_(static_cast<std::size_t>(point.size)),
        beta_(point.beta),
        random_(key, fixscale::Purpose::update),
        spins_(size_ * size_ * size_, 1.0),
        neighbours_(spins_.size()) {
    for (std::size_t site = 0; site < spins_.size(); ++site) {
      for (std::size_t a = 0, stride = 1; a < 3; ++a, stride *= size_) {
        const std::size_t x = site / stride % size_;
        neighbours_[site][a] = site + (x + 1) % size_ * stride - x * stride;
        neighbours_[site][a + 3] = site + (x + size_ - 1) % size_ * stride - x * stride;
      }
    }
  }

  void warm_up() override { update(size_); }

  void update(std::uint64_t count) override {
    for (std::uint64_t n = 0; n < count; ++n) reflect_cluster();
  }

  // The values follow the order of the primaries in the schema.
  void measure(std::size_t /*channel*/, std::span<double> table) override {
    double energy = 0;
    std::vector<Spin> layers(3 * size_);
    for (std::size_t site = 0; site < spins_.size(); ++site) {
      for (std::size_t a = 0, rest = site; a < 3; ++a, rest /= size_) {
        energy -= dot(spins_[site], spins_[neighbours_[site][a]]);
        layers[a * size_ + rest % size_] += spins_[site];
      }
    }
    Spin magnetization;
    double mode = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      Spin even;
      Spin odd;
      for (std::size_t x = 0; x < size_; ++x) {
        const double phase = 2 * std::numbers::pi * double(x) / double(size_);
        even += std::cos(phase) * layers[a * size_ + x];
        odd += std::sin(phase) * layers[a * size_ + x];
        if (a == 0) magnetization += layers[x];
      }
      mode += (std::norm(even) + std::norm(odd)) / 3;
    }
    const double m2 = std::norm(magnetization);
    std::ranges::copy(std::array{energy, m2, m2 * m2, mode}, table.begin());
  }

  [[nodiscard]] double spin_updates() const override { return reflected_; }

  [[nodiscard]] std::vector<std::uint64_t> save() const override {
    fixscale::StateWriter state;
    state.real(reflected_);
    state.words(random_.state);
    for (const Spin spin : spins_) {
      state.real(spin.real());
      state.real(spin.imag());
    }
    return state.take();
  }

  void load(std::span<const std::uint64_t> words) override {
    fixscale::StateReader state(words);
    reflected_ = state.real();
    state.words(random_.state);
    for (Spin& spin : spins_) spin = {state.real(), state.real()};
    state.finish();
  }

 private:
  // Wolff (1989). A reflected spin lies on the other side of the mirror, so it never joins twice.
  void reflect_cluster() {
    const Spin axis = std::polar(1.0, 2 * std::numbers::pi * random_.uniform());
    const auto reflect = [&](std::size_t site) {
      spins_[site] -= 2 * dot(spins_[site], axis) * axis;
      stack_.push_back(site);
    };
    for (reflect(random_.below(spins_.size())); !stack_.empty(); ++reflected_) {
      const std::size_t site = stack_.back();
      stack_.pop_back();
      const double pull = 2 * beta_ * dot(spins_[site], axis);
      for (const std::size_t next : neighbours_[site]) {
        const double action = pull * dot(spins_[next], axis);
        if (action < 0 && random_.uniform() >= std::exp(action)) reflect(next);
      }
    }
  }

  std::size_t size_;
  double beta_;
  fixscale::ScalarStream random_;
  std::vector<Spin> spins_;
  std::vector<std::array<std::size_t, 6>> neighbours_;
  std::vector<std::size_t> stack_;
  double reflected_ = 0;
};

class XyModel : public fixscale::Model {
 public:
  [[nodiscard]] fixscale::ModelInfo info() const override {
    return {.name = "xy", .summary = "unit vectors in a plane", .dims = {3}, .updates = {"wolff"}};
  }

  [[nodiscard]] fixscale::Plan plan(const fixscale::Point& point) const override {
    using enum fixscale::Role;
    fixscale::Plan plan;
    plan.schema = {.channels = {{"spins", {"e", "m2", "m4", "f"}, "e", "-beta"}},
                   .quantities = {{"energy", "e/V"},
                                  {"chi", "m2/V", observable},
                                  {"U4", "m4/m2^2", coupling},
                                  {"Rxi", "sqrt(m2/f - 1)/(2*L*sin(pi/L))", coupling},
                                  {"dU4", "d(U4)", observable},
                                  {"dRxi", "d(Rxi)", observable}},
                   .omega = 0.789};  // Hasenbusch, arXiv:1910.05916
    plan.method = "Wolff single cluster";
    plan.warm_up_steps = 300;
    plan.measure_every = static_cast<std::uint64_t>(point.size);
    plan.bytes = 120 * std::pow(point.size, 3);
    return plan;
  }

  [[nodiscard]] std::unique_ptr<fixscale::Chain> make_chain(
      const fixscale::Point& point, const fixscale::StreamKey& key) const override {
    return std::make_unique<XyChain>(point, key);
  }
};

}  // namespace

int main(int argc, char** argv) {
  return fixscale::main_with({std::make_shared<XyModel>()}, argc, argv);
}
