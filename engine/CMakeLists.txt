file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "mpi_team.cpp$")
add_library(fixscale_engine STATIC ${sources})
# The command sees include/ alone.
target_include_directories(fixscale_engine PUBLIC include PRIVATE .)
target_include_directories(fixscale_engine SYSTEM PRIVATE
  ${XXHASH_INCLUDE_DIR} ${ZIP_INCLUDE_DIR} ${DEFLATE_INCLUDE_DIR})
target_link_libraries(fixscale_engine
  PUBLIC fixscale_analysis fixscale_chain
  PRIVATE TBB::tbb HDF5::HDF5 fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB ${ZIP_LIBRARY}
    ${DEFLATE_LIBRARY})
target_compile_definitions(fixscale_engine PRIVATE FIXSCALE_VERSION="${PROJECT_VERSION}")
if(MPI_C_FOUND)
  target_sources(fixscale_engine PRIVATE mpi/mpi_team.cpp)
  target_link_libraries(fixscale_engine PRIVATE MPI::MPI_C)
  target_compile_definitions(fixscale_engine PRIVATE FIXSCALE_WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
if(FIXSCALE_SANITIZE)
  # oneTBB casts a task's memory before the task is constructed in it.
  target_compile_options(fixscale_engine PRIVATE -fno-sanitize=vptr)
endif()
