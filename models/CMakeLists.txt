add_library(fixscale_chain INTERFACE)
target_include_directories(fixscale_chain INTERFACE interface)
target_link_libraries(fixscale_chain INTERFACE fixscale_schema)

set(kernels src/flood.cpp src/lane_measure.cpp src/metropolis.cpp src/mixed_measure.cpp
  src/mixed_updates.cpp src/random.cpp)
add_library(fixscale_models STATIC
  src/blume_capel.cpp src/built_in.cpp src/clusters.cpp src/disordered.cpp src/ising.cpp
  src/lane_chain.cpp src/lane_layout.cpp src/site_chain.cpp src/site_lattice.cpp src/spin_bits.cpp
  src/spin_schema.cpp src/spin_sums.cpp src/vector_targets.cpp src/wolff.cpp ${kernels})
# Each includes itself once per instruction set.
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(fixscale_models PUBLIC include PRIVATE src)
target_include_directories(fixscale_models SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(fixscale_models
  PUBLIC fixscale_chain Boost::headers
  PRIVATE hwy::hwy fmt::fmt)
# The kernels keep vectors in arrays, which rules out the targets whose vectors have no size.
target_compile_definitions(fixscale_models PRIVATE HWY_WANT_AVX3_DL
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
