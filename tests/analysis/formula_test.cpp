#include "schema/formula.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "fixscale/errors.hpp"
#include "schema/taylor.hpp"

namespace fixscale::test {
namespace {

Taylor series_of(const std::string& text, double x) {
  return Formula(text).evaluate({{"x", Taylor::variable(1, x)}});
}

double value_of(const std::string& text) { return series_of(text, 3).at(0)(0); }

TEST(Formula, FollowsTheUsualPrecedence) {
  EXPECT_DOUBLE_EQ(value_of("1 + 2*x^2"), 19);
  EXPECT_DOUBLE_EQ(value_of("-x^2"), -9);
  EXPECT_DOUBLE_EQ(value_of("2^3^2"), 512);
  EXPECT_DOUBLE_EQ(value_of("12/x/2 - 1 - 1"), 0);
  EXPECT_DOUBLE_EQ(value_of("x^-1*1.5e1"), 5);
  EXPECT_DOUBLE_EQ(value_of("d(d(x^3))"), 18);
}

TEST(Taylor, ReproducesEveryFunctionAwayFromTheExpansionPoint) {
  constexpr double kX = 1.35;
  const std::vector<std::pair<std::string, double>> cases{
      {"sqrt(1 + x^2)", std::sqrt(1 + kX * kX)},
      {"exp(-x^2)/x", std::exp(-kX * kX) / kX},
      {"log(x^2 + 1)", std::log(kX * kX + 1)},
      {"sin(x^2) + 2*cos(x^2)", std::sin(kX * kX) + 2 * std::cos(kX * kX)},
      {"x^-2.5 + x^x", std::pow(kX, -2.5) + std::pow(kX, kX)},
      {"abs(1 - x^2)", kX * kX - 1},
      {"d(sin(x))", std::cos(kX)}};
  for (const auto& [text, expected] : cases) {
    EXPECT_NEAR(series_of(text, kX - 0.05).at(0.05)(0), expected, 3e-9) << text;
  }
}

TEST(Taylor, EachDerivativeCostsAnOrder) {
  EXPECT_EQ(series_of("d(d(exp(x))) + x", 1).order(), Taylor::kMaxOrder - 2);
  EXPECT_TRUE(std::isnan(value_of("d(d(d(d(d(d(d(d(exp(x)))))))))")));
}

TEST(Formula, NamesEachFault) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "is missing at character 1"},
      {"x +", "is missing at character 4"},
      {"(x", "')' is missing"},
      {"x x", "an operator is missing at character 3"},
      {"tan(x)", "tan is none of the functions"},
      {"1e999", "too large"},
      {std::string(33, '(') + "x" + std::string(33, ')'), "32 levels"},
      {std::string(500, '-') + "x", "32 levels"},
      {std::string(1001, '1'), "the limit is 1000"}};
  for (const auto& fault : cases) {
    EXPECT_THAT([&] { value_of(fault.first); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(fault.second)));
  }
}

}  // namespace
}  // namespace fixscale::test
