add_executable(bench_kernels kernels.cpp)
target_link_libraries(bench_kernels PRIVATE fixscale_models fmt::fmt benchmark::benchmark)

add_executable(bench_baseline baseline.cpp)
target_link_libraries(bench_baseline PRIVATE fixscale_analysis fmt::fmt)

add_executable(bench_mixtures mixtures.cpp)
target_link_libraries(bench_mixtures PRIVATE fixscale_engine fixscale_models fmt::fmt)
