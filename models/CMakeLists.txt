# The installed headers, which are all that the engine sees of the models.
add_library(fixscale_chain INTERFACE)
target_include_directories(fixscale_chain INTERFACE include)
target_link_libraries(fixscale_chain INTERFACE fixscale_schema)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(fixscale_models STATIC ${sources})
# Each of these includes itself once per instruction set.
set_source_files_properties(lanes/random.cpp lanes/transpose.cpp updates/sign_kernels.cpp
  updates/colour_kernels.cpp updates/vector_kernels.cpp updates/clusters/flood.cpp
  updates/clusters/row_flood.cpp updates/clusters/growth.cpp observables/signs/measure.cpp
  observables/signs/fields.cpp observables/colours/colour_counts.cpp observables/vectors/vector_sums.cpp
  observables/vectors/twist.cpp observables/vectors/clock_sums.cpp observables/vectors/clock_meter.cpp
  updates/clock/heat_bath.cpp updates/clock/clock_moves.cpp spins/magnet/link_sums.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(fixscale_models PUBLIC .)
target_include_directories(fixscale_models SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(fixscale_models
  PUBLIC fixscale_chain Boost::headers
  PRIVATE hwy::hwy fmt::fmt Eigen3::Eigen
  INTERFACE $<LINK_ONLY:fixscale_analysis>)  # For the formulas of a shape.
# Only these targets are compiled, and all of them, even where the baseline makes some needless.
# The kernels keep vectors in arrays, which rules out the targets whose vectors have no size.
set(targets "HWY_AVX3_DL|HWY_AVX3|HWY_AVX2|HWY_NEON|HWY_EMU128|HWY_SCALAR")
if(hwy_VERSION VERSION_GREATER_EQUAL 1.0.7)
  string(APPEND targets "|HWY_NEON_WITHOUT_AES")
endif()
target_compile_definitions(fixscale_models PRIVATE HWY_WANT_AVX3_DL HWY_COMPILE_ALL_ATTAINABLE
  "HWY_DISABLED_TARGETS=(~(${targets}))")
# Highway marks its NEON code as using AES, and GCC inlines that into no constructor that it writes
# itself, unless the whole file has AES. The kernels use no such instruction, so they run without it.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64" AND NOT CMAKE_CXX_FLAGS MATCHES "-march|-mcpu")
  target_compile_options(fixscale_models PRIVATE -march=armv8-a+crypto)
endif()
