add_library(fixscale_schema INTERFACE)
target_include_directories(fixscale_schema INTERFACE schema)
target_compile_features(fixscale_schema INTERFACE cxx_std_20)

add_library(fixscale_analysis STATIC
  src/accumulator.cpp src/analysis.cpp src/binning.cpp src/blocking.cpp src/controls.cpp
  src/covariance.cpp src/crossing.cpp src/expansion.cpp src/fit.cpp src/fixed_coupling.cpp
  src/formula.cpp src/moments.cpp src/names.cpp src/pool.cpp src/row_map.cpp src/sample_batch.cpp
  src/scan.cpp src/taylor.cpp src/tuning.cpp)
target_include_directories(fixscale_analysis PUBLIC include)
target_link_libraries(fixscale_analysis
  PUBLIC fixscale_schema Eigen3::Eigen xtensor
  PRIVATE Boost::headers fmt::fmt)
