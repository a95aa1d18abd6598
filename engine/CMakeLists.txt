add_library(fixscale_engine STATIC
  src/chain_record.cpp src/descriptions.cpp src/fit.cpp src/flow.cpp src/follower.cpp src/hdf5.cpp
  src/import.cpp src/launch.cpp src/leader.cpp src/lock.cpp src/machine.cpp src/manifest.cpp
  src/merge.cpp src/messages.cpp src/monitor.cpp src/pilot.cpp src/planning.cpp src/point_data.cpp
  src/precision.cpp src/query.cpp src/recorder.cpp src/run.cpp src/runner.cpp src/scheduler.cpp
  src/sealed_file.cpp src/series.cpp src/status.cpp src/study.cpp src/tally.cpp src/targets.cpp)
target_include_directories(fixscale_engine PUBLIC include)
target_include_directories(fixscale_engine SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(fixscale_engine
  PUBLIC fixscale_analysis fixscale_chain
  PRIVATE TBB::tbb HDF5::HDF5 fmt::fmt)
target_compile_definitions(fixscale_engine PRIVATE FIXSCALE_VERSION="${PROJECT_VERSION}")
if(MPI_C_FOUND)
  target_sources(fixscale_engine PRIVATE src/mpi_team.cpp)
  target_link_libraries(fixscale_engine PRIVATE MPI::MPI_C)
  target_compile_definitions(fixscale_engine PRIVATE FIXSCALE_WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
if(FIXSCALE_SANITIZE)
  # oneTBB's flow graph casts a task's memory before the task is constructed in it.
  set_property(SOURCE src/flow.cpp PROPERTY COMPILE_OPTIONS -fno-sanitize=vptr)
endif()
