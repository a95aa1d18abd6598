#include "support/command.hpp"

namespace fixscale::test {
namespace {

constexpr const char* kSquareCell = "vector = 1 0\nvector = 0 1\nsite = A 0 0\n";
constexpr const char* kShortRun = " --sizes 4 --beta 0.4 --measurements 5e4 --seed 1 --chains 2";

class CellFile : public testing::Test {
 protected:
  std::string option_for(const std::string& bytes) {
    write_file(scratch / "my.cell", bytes);
    return "--lattice " + (scratch / "my.cell").string();
  }
  std::string refusal(const std::string& options) {
    const Reply reply = call("run", scratch / "refused", options);
    EXPECT_EQ(reply.code, 2) << options;
    EXPECT_FALSE(std::filesystem::exists(scratch / "refused"));
    return reply.err;
  }

  Scratch scratch;
};

TEST_F(CellFile, IsRefusedWithTheLineOfItsFault) {
  const std::string links = "link = A A 1 0\nlink = A A 0 1\n";
  for (const auto& [text, fault] : std::vector<std::pair<std::string, std::string>>{
           {kSquareCell + links + "\n# again\nlink = A A -1 0 J=2",
            "line 8: this link is on line 4 too"},
           {kSquareCell + links + "link = A B 0 0", "line 6: there is no site B"},
           {kSquareCell + links + "site = B 0.5 0.5", "line 6: the lattice falls apart"},
           {kSquareCell + std::string("link = A A 1 0"), "line 2: the lattice falls apart"},
           {kSquareCell + std::string("link = A A 1 1\nlink = A A 1 -1"),
            "line 2: the lattice falls apart"},
           {kSquareCell + links + "site = A 0.5 0.5", "line 6: the site A is on line 3 too"},
           {kSquareCell + links + "link = A A 0 0", "line 6: the link joins a site to itself"},
           {kSquareCell + links + "link = A A 1 1 J=0,5", "line 6: write 'link = FROM TO"},
           {kSquareCell + links + "link = A A 1 1 0.5", "line 6: write 'link = FROM TO"},
           {kSquareCell + links + "link = A A 1 1 J=nan", "line 6: 'nan' is no number"},
           {kSquareCell + links + "link = A A 1.5 1", "line 6: '1.5' must be a whole number"},
           {kSquareCell + links + "bond = A A 1 1", "line 6: unknown key bond"},
           {"vector = 1 0\nvector = 2 0\nsite = A 0 0\n" + links,
            "line 2: the vectors span no volume"},
           {"", "a cell needs 2 to 5 lines"}}) {
    EXPECT_THAT(refusal(option_for(text) + kShortRun), HasSubstr("my.cell, " + fault));
  }
  EXPECT_THAT(refusal("--lattice hexagonal"), HasSubstr("no file, and none of square"));
  EXPECT_THAT(refusal("--lattice bcc --dim 2"), HasSubstr("differs from the lattice's 3"));
  EXPECT_THAT(refusal(option_for(kSquareCell + links + "link = A A 1 1 J=D") +
                      " --model blume-capel --param D=1"),
              HasSubstr("give the coupling another name"));
  EXPECT_THAT(refusal("--lattice bcc --update wolff"), HasSubstr("needs the square or the cubic"));
  EXPECT_THAT(refusal("--dim 2 --model potts --param q=2.5"), HasSubstr("whole number"));
  EXPECT_THAT(refusal("--dim 3 --model phi4"), HasSubstr("--param N=VALUE is missing"));
}

TEST_F(CellFile, IsTheSameLatticeHoweverItIsWrittenAndStaysInTheStudy) {
  run(scratch / "s",
      option_for(kSquareCell + std::string("link = A A 1 0\nlink = A A 0 1 J=0.5")) + kShortRun);
  std::string wide = "\xff\xfe";
  for (const char letter :
       std::string("[cell]\r\nVector: 1.0, 0\r\nVECTOR = (0, +1) ; up\r\nlink = \"x\" x 0 -1 J = "
                   "1/2\r\nsite\t= x 0 0\r\nlink = x, x, 1, 0"))
    wide += std::string{letter, '\0'};
  run(scratch / "s", option_for(wide) + " --sizes 6");
  std::filesystem::remove(scratch / "my.cell");
  run(scratch / "s", "--measurements 1e5");
  run(scratch / "s", "--lattice square --sizes 4");
  const Json points = query(scratch / "s");
  ASSERT_EQ(points.size(), 3);
  EXPECT_FALSE(points[2].contains("lattice"));
  EXPECT_EQ(points[0]["lattice"], points[1]["lattice"]);
  EXPECT_GE(points[0]["measurements"], 1e5);
  EXPECT_EQ(query(scratch / "s", "--lattice square").size(), 1);
  // Their critical couplings differ.
  EXPECT_TRUE(ask("fit", scratch / "s")["joint"].empty());
}

TEST_F(CellFile, OfAnAntiferromagnetGivesTheStaggeredMagnetisationUnlessItIsFrustrated) {
  const std::string links = "link = A A 1 0 J=-1\nlink = A A 0 1 J=-1\n";
  const std::string option = option_for(kSquareCell + links);
  run(scratch / "anti", option + kShortRun);
  run(scratch / "ferro", std::string("--dim 2") + kShortRun);
  const Json anti = query(scratch / "anti")[0]["standard"]["chi"];
  const Json ferro = query(scratch / "ferro")[0]["standard"]["chi"];
  EXPECT_NEAR(anti["value"].get<double>(), ferro["value"].get<double>(),
              6 * ferro["error"].get<double>());
  EXPECT_THAT(refusal(option + " --sizes 5 --beta 0.4"), HasSubstr("use even sizes"));
  EXPECT_THAT(refusal(option + " --model potts --param q=3" + kShortRun), HasSubstr("J > 0"));
  EXPECT_THAT(refusal(option + " --model clock --param q=5" + kShortRun), HasSubstr("J > 0"));
  run(scratch / "frustrated", option_for(kSquareCell + links + "link = A A 1 1 J=-1") + kShortRun);
  for (const char* command : {"query", "fit"})
    EXPECT_THAT(call(command, scratch / "frustrated").err, HasSubstr("is frustrated"));
}

}  // namespace
}  // namespace fixscale::test
