add_library(fixscale_apps STATIC
  src/arguments.cpp src/cells.cpp src/cli.cpp src/column_choice.cpp src/config.cpp src/encoding.cpp
  src/figures.cpp src/fit_command.cpp src/fit_output.cpp src/ingest_command.cpp src/json.cpp
  src/merge_command.cpp src/models_command.cpp src/plot.cpp src/process.cpp src/progress.cpp
  src/query_command.cpp src/report_command.cpp src/results_output.cpp src/run_command.cpp
  src/status_command.cpp src/table_import.cpp src/table_layout.cpp src/table_reader.cpp src/text.cpp
  src/text_source.cpp src/values.cpp)
target_include_directories(fixscale_apps PUBLIC include)
target_link_libraries(fixscale_apps
  PUBLIC fixscale_engine fixscale_models
  PRIVATE Boost::program_options fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB)

add_executable(fixscale src/main.cpp)
target_link_libraries(fixscale PRIVATE fixscale_apps)

add_executable(fixscale_manual src/manual.cpp)
target_link_libraries(fixscale_manual PRIVATE fixscale_apps fmt::fmt)
add_custom_command(OUTPUT fixscale.1 fixscale.bash
  COMMAND fixscale_manual fixscale.1 fixscale.bash DEPENDS fixscale_manual)
add_custom_target(fixscale_pages ALL DEPENDS fixscale.1 fixscale.bash)

include(package/package.cmake)
