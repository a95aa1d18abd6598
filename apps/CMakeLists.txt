add_library(fixscale_apps STATIC
  src/arguments.cpp src/cli.cpp src/config.cpp src/encoding.cpp src/figures.cpp src/fit_command.cpp src/fit_output.cpp src/plot.cpp src/report_command.cpp src/json.cpp src/process.cpp
  src/progress.cpp src/query_command.cpp src/results_output.cpp src/run_command.cpp
  src/models_command.cpp src/status_command.cpp src/text.cpp src/values.cpp)
target_include_directories(fixscale_apps PUBLIC include)
target_link_libraries(fixscale_apps
  PUBLIC fixscale_engine fixscale_models
  PRIVATE Boost::program_options fmt::fmt nlohmann_json::nlohmann_json)

add_executable(fixscale src/main.cpp)
target_link_libraries(fixscale PRIVATE fixscale_apps)
