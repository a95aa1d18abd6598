#include "schema/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "fixscale/errors.hpp"
#include "schema/taylor.hpp"

namespace fixscale {
namespace {

using Step = Formula::Step;

using Column = Eigen::ArrayXd;

struct Function {
  std::string_view name;
  Taylor (*of_series)(const Taylor&);
  Column (*of_rows)(const Column&);

  Taylor operator()(const Taylor& a) const { return of_series(a); }
  Column operator()(const Column& a) const { return of_rows(a); }
};

Column undefined(const Column& a) { return a * NAN; }

constexpr std::array<Function, 9> kFunctions{{
    {"sqrt", sqrt, [](const Column& a) -> Column { return a.sqrt(); }},
    {"exp", exp, [](const Column& a) -> Column { return a.exp(); }},
    {"log", log, [](const Column& a) -> Column { return a.log(); }},
    {"sin", sin, [](const Column& a) -> Column { return a.sin(); }},
    {"cos", cos, [](const Column& a) -> Column { return a.cos(); }},
    {"abs", abs, [](const Column& a) -> Column { return a.abs(); }},
    {"d", [](const Taylor& a) { return a.derivative(); }, undefined},
    {"central",
     [](const Taylor& a) {
       return Taylor(a.central().coefficients().replicate(a.samples(), 1), a.order());
     },
     undefined},
    {"-", [](const Taylor& a) { return -1 * a; }, [](const Column& a) -> Column { return -a; }},
}};

const Function* find_function(std::string_view name) {
  const auto* const found = std::ranges::find(kFunctions, name, &Function::name);
  return found == kFunctions.end() ? nullptr : found;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return is_letter(c) || is_digit(c); }

/// Recursive descent. Powers bind tighter than signs and group to the right.
class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) {}

  std::vector<Step> parse() {
    sum();
    peek();
    if (at_ < text_.size()) fail("an operator is missing");
    return std::move(steps_);
  }

 private:
  [[noreturn]] void fail(std::string_view what) const {
    throw InputError(fmt::format("formula '{}': {} at character {}", text_, what, at_ + 1));
  }

  char peek() {
    while (at_ < text_.size() && (text_[at_] == ' ' || text_[at_] == '\t')) ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(char wanted) {
    if (peek() != wanted) return false;
    ++at_;
    return true;
  }

  void emit(Step::Kind kind, std::string text) { steps_.push_back({kind, 0, std::move(text)}); }

  void sum() {
    product();
    for (char sign = peek(); take('+') || take('-'); sign = peek()) {
      product();
      emit(Step::Kind::binary, {sign});
    }
  }

  void product() {
    signed_power();
    for (char sign = peek(); take('*') || take('/'); sign = peek()) {
      signed_power();
      emit(Step::Kind::binary, {sign});
    }
  }

  void signed_power() {
    if (++depth_ > Formula::kMaxDepth) {
      fail(fmt::format("more than {} levels of nesting", Formula::kMaxDepth));
    }
    if (take('-')) {
      signed_power();
      emit(Step::Kind::unary, "-");
    } else if (take('+')) {
      signed_power();
    } else {
      operand();
      if (take('^')) {
        signed_power();
        emit(Step::Kind::binary, "^");
      }
    }
    --depth_;
  }

  void operand() {
    const char first = peek();
    if (take('(')) {
      rest_of_brackets();
    } else if (is_digit(first) || first == '.') {
      number();
    } else if (is_letter(first)) {
      name_or_call();
    } else {
      fail("a number, a name or '(' is missing");
    }
  }

  void rest_of_brackets() {
    sum();
    if (!take(')')) fail("')' is missing");
  }

  void number() {
    double value = 0;
    const auto [end, error] = std::from_chars(&text_[at_], text_.data() + text_.size(), value);
    if (error != std::errc()) fail("a number is malformed or too large");
    at_ = static_cast<std::size_t>(end - text_.data());
    steps_.push_back({Step::Kind::number, value, {}});
  }

  void name_or_call() {
    std::string name;
    while (at_ < text_.size() && continues_name(text_[at_])) name += text_[at_++];
    if (!take('(')) {
      emit(Step::Kind::name, std::move(name));
      return;
    }
    if (find_function(name) == nullptr) {
      fail(name + " is none of the functions sqrt, exp, log, sin, cos, abs, d and central");
    }
    rest_of_brackets();
    emit(Step::Kind::unary, std::move(name));
  }

  std::string_view text_;
  std::size_t at_ = 0;
  int depth_ = 0;
  std::vector<Step> steps_;
};

Taylor power(const Taylor& a, const Taylor& b) { return pow(a, b); }
Column power(const Column& a, const Column& b) {
  return (b == 2).all() ? Column(a.square()) : a.pow(b);
}

Taylor constant_like(const Taylor& a, double value) { return Taylor::constant(a.samples(), value); }
Column constant_like(const Column& a, double value) { return Column::Constant(a.size(), value); }

template <class Value>
Value combine(char sign, const Value& a, const Value& b) {
  switch (sign) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return a / b;
    default:
      return power(a, b);
  }
}

template <class Value>
Value run(const std::vector<Step>& steps,
          const std::map<std::string, Value, std::less<>>& symbols) {
  std::vector<Value> stack;
  for (const Step& step : steps) {
    switch (step.kind) {
      case Step::Kind::number:
        stack.push_back(constant_like(symbols.begin()->second, step.number));
        break;
      case Step::Kind::name: {
        const auto found = symbols.find(step.text);
        if (found == symbols.end()) throw InputError("unknown name " + step.text + " in a formula");
        stack.push_back(found->second);
        break;
      }
      case Step::Kind::unary:
        stack.back() = (*find_function(step.text))(stack.back());
        break;
      case Step::Kind::binary: {
        const Value right = std::move(stack.back());
        stack.pop_back();
        stack.back() = combine(step.text[0], stack.back(), right);
        break;
      }
    }
  }
  return std::move(stack.back());
}

}  // namespace

Formula::Formula(std::string_view text) {
  if (text.size() > kMaxLength) {
    throw InputError(
        fmt::format("a formula has {} characters; the limit is {}", text.size(), kMaxLength));
  }
  steps_ = Parser(text).parse();
}

std::vector<std::string> Formula::names() const {
  std::vector<std::string> names;
  for (const Step& step : steps_) {
    if (step.kind == Step::Kind::name) names.push_back(step.text);
  }
  return names;
}

Taylor Formula::evaluate(const Symbols& symbols) const { return run(steps_, symbols); }

Column Formula::evaluate_rows(const RowSymbols& symbols) const { return run(steps_, symbols); }

bool is_name(std::string_view text) {
  return !text.empty() && text.size() <= 64 && is_letter(text[0]) &&
         std::ranges::all_of(text, continues_name);
}

}  // namespace fixscale
