# The installed headers, which are all that the models see of the analysis.
add_library(fixscale_schema INTERFACE)
target_include_directories(fixscale_schema INTERFACE include)
target_compile_features(fixscale_schema INTERFACE cxx_std_20)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(fixscale_analysis STATIC ${sources})
target_include_directories(fixscale_analysis PUBLIC .)
target_link_libraries(fixscale_analysis
  PUBLIC fixscale_schema Eigen3::Eigen xtensor
  PRIVATE Boost::headers fmt::fmt)
