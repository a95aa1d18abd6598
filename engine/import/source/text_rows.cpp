#include "import/source/row_source.hpp"
#include "import/table/table_reader.hpp"
#include "import/table/text_source.hpp"

namespace fixscale {

namespace {

class TextRows : public RowSource {
 public:
  TextRows(const std::string& path, const NameTest& wanted)
      : source_(path), reader_(source_.name(), wanted) {}

  [[nodiscard]] const std::string& name() const override { return source_.name(); }

  std::optional<Header> open() override {
    const bool more = source_.read(text_);
    return reader_.open(text_, !more);
  }
  void select(const Selection& selection) override { reader_.select(selection); }
  bool read(Piece& piece) override {
    const bool more = source_.read(text_);
    reader_.feed(text_, piece);
    if (!more) reader_.finish(piece);
    return more;
  }

  [[nodiscard]] double fraction() const override { return source_.fraction(); }
  [[nodiscard]] bool is_pipe() const override { return source_.is_pipe(); }
  [[nodiscard]] std::vector<std::string> warnings() const override { return reader_.warnings(); }

 private:
  TextSource source_;
  TableReader reader_;
  std::string text_;
};

}  // namespace

std::unique_ptr<RowSource> open_text(const std::string& path, const NameTest& wanted) {
  return std::make_unique<TextRows>(path, wanted);
}

}  // namespace fixscale
