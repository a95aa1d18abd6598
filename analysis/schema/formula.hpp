#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace fixscale {

class Taylor;
using Symbols = std::map<std::string, Taylor, std::less<>>;
using RowSymbols = std::map<std::string, Eigen::ArrayXd, std::less<>>;

/// An arithmetic expression of names and numbers, with + - * / ^, the functions sqrt, exp, log,
/// sin, cos and abs, and d(x) for the derivative with respect to beta.
class Formula {
 public:
  static constexpr std::size_t kMaxLength = 1000;
  static constexpr int kMaxDepth = 32;

  /// One step of the expression in postfix order.
  struct Step {
    enum class Kind : std::uint8_t { number, name, unary, binary };
    Kind kind;
    double number;
    std::string text;
  };

  /// Throws InputError, naming the position of the fault.
  explicit Formula(std::string_view text);

  [[nodiscard]] std::vector<std::string> names() const;
  /// `symbols` is not empty. Throws InputError for a name that it lacks.
  [[nodiscard]] Taylor evaluate(const Symbols& symbols) const;
  /// For the rows of a table, which have no derivatives.
  [[nodiscard]] Eigen::ArrayXd evaluate_rows(const RowSymbols& symbols) const;

 private:
  std::vector<Step> steps_;
};

/// Whether `text` can be the name of a primary or a quantity.
bool is_name(std::string_view text);

}  // namespace fixscale
