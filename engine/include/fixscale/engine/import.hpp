#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "fixscale/engine/query.hpp"

namespace fixscale {

class Accumulator;

/// One replica's measurements from another program, on their way into a study.
///
/// Its first rows give it an identity, which becomes the number of its chain. So the same data are
/// known again in any notation, when they have grown, and in a merge.
class Import {
 public:
  static constexpr std::size_t kBlocks = 1024;

  /// Throws InputError for a point or a schema that cannot be stored.
  Import(const Point& point, const Schema& schema, const std::string& source,
         std::size_t blocks = kBlocks);
  Import(Import&&) noexcept;
  ~Import();

  /// Takes the rows as they were read, those to be skipped included, until `is_identified`.
  void identify(std::span<const double> rows, std::size_t width);
  [[nodiscard]] bool is_identified() const;
  /// A row x primary table. Throws InputError for a value that is not finite or too large.
  void add(std::span<const double> primaries);
  void set_warnings(std::vector<std::string> warnings);

  [[nodiscard]] const Schema& schema() const;
  [[nodiscard]] Accumulator data() const;
  [[nodiscard]] std::uint64_t measurements() const;
  [[nodiscard]] bool is_stored() const;
  /// Of these data alone.
  [[nodiscard]] PointResults results(const Request& request) const;

  /// Stores all of them or none, in place of what each has stored before. Throws InputError if the
  /// study holds the data already, or their series in another form.
  static void store(const std::filesystem::path& study, std::span<Import> imports,
                    const std::string& command);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace fixscale
