#include <fmt/format.h>
#include <algorithm>

#include "import/source/row_source.hpp"

namespace fixscale {

namespace {

class JoinedRows : public RowSource {
 public:
  explicit JoinedRows(std::vector<std::unique_ptr<RowSource>> sources) {
    for (std::unique_ptr<RowSource>& source : sources) {
      name_ += (name_.empty() ? "" : " + ") + source->name();
      parts_.push_back({std::move(source)});
    }
  }

  [[nodiscard]] const std::string& name() const override { return name_; }

  std::optional<Header> open() override {
    Header all{{}, {}, fmt::format("in {} files", parts_.size())};
    for (Part& part : parts_) {
      if (!part.header) part.header = part.source->open();
      if (!part.header) return std::nullopt;
      part.first_column = all.width();
      for (Column column : part.header->columns) {
        if (column.error) *column.error += part.first_column;
        if (column.name.empty() && part.header->width() == 1)
          column.name = first_word_of(part.source->name());
        all.columns.push_back(std::move(column));
      }
      std::ranges::copy(part.header->facts, std::back_inserter(all.facts));
      std::ranges::copy(part.header->left_out, std::back_inserter(all.left_out));
      all.binned = all.binned || part.header->binned;
    }
    return all;
  }

  void select(const Selection& selection) override {
    width_ = selection.columns.size();
    for (Part& part : parts_) {
      Selection own{{}, 0, selection.of_results};
      for (std::size_t k = 0; k < width_; ++k) {
        const std::size_t column = selection.columns[k] - part.first_column;
        if (selection.columns[k] < part.first_column || column >= part.header->width()) continue;
        own.columns.push_back(column);
        own.required += k < selection.required ? 1 : 0;
        part.places.push_back(k);
      }
      if (!own.columns.empty()) part.source->select(own);
    }
    std::erase_if(parts_, [](const Part& part) { return part.places.empty(); });
  }

  // Only the part that is behind is read, so that none piles up.
  bool read(Piece& piece) override {
    Part& behind = *std::ranges::min_element(
        parts_, {}, [](const Part& part) { return std::pair(part.rows(), !part.more); });
    if (behind.more) behind.more = behind.source->read(behind.held);
    const std::size_t count = std::ranges::min_element(parts_, {}, &Part::rows)->rows();
    const std::size_t first = piece.rows.size();
    piece.rows.resize(first + count * width_);
    for (Part& part : parts_) hand_over(part, count, first, piece);
    std::ranges::stable_sort(piece.sections, {}, &Piece::Section::first);
    done_ += count;
    const auto ended =
        std::ranges::find_if(parts_, [](auto& one) { return !one.more && one.rows() == 0; });
    const auto longer = std::ranges::find_if(parts_, &Part::rows);
    if (ended != parts_.end() && longer != parts_.end()) {
      throw InputError(
          fmt::format("{} ends after {} rows, but {} goes on; joined files need equally many",
                      ended->source->name(), done_, longer->source->name()));
    }
    return longer != parts_.end() || std::ranges::any_of(parts_, &Part::more);
  }

  [[nodiscard]] double fraction() const override { return parts_[0].source->fraction(); }
  [[nodiscard]] bool is_pipe() const override {
    return std::ranges::any_of(parts_, [](const Part& part) { return part.source->is_pipe(); });
  }
  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> all;
    for (const Part& part : parts_)
      std::ranges::move(part.source->warnings(), std::back_inserter(all));
    return all;
  }

 private:
  struct Part {
    std::unique_ptr<RowSource> source;
    std::optional<Header> header = std::nullopt;
    std::size_t first_column = 0;
    std::vector<std::size_t> places = {};  ///< Of its selected columns in a joined row.
    Piece held = {};
    bool more = true;

    [[nodiscard]] std::size_t rows() const { return held.rows.size() / places.size(); }
  };

  void hand_over(Part& part, std::size_t count, std::size_t first, Piece& piece) const {
    const std::size_t own = part.places.size();
    for (std::size_t i = 0; i < count * own; ++i)
      piece.rows[first + i / own * width_ + part.places[i % own]] = part.held.rows[i];
    part.held.rows.erase(part.held.rows.begin(),
                         part.held.rows.begin() + static_cast<std::ptrdiff_t>(count * own));
    for (Piece::Section& section : std::exchange(part.held.sections, {})) {
      if (section.first < count * own) {
        piece.sections.push_back({first + section.first / own * width_, std::move(section.facts)});
      } else {
        part.held.sections.push_back({section.first - count * own, std::move(section.facts)});
      }
    }
  }

  std::string name_;
  std::vector<Part> parts_;
  std::size_t width_ = 0;
  std::uint64_t done_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> join_tables(std::vector<std::unique_ptr<RowSource>> parts) {
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_unique<JoinedRows>(std::move(parts));
}

}  // namespace fixscale
