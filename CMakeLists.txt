cmake_minimum_required(VERSION 3.22)
project(bml VERSION 0.1.0 DESCRIPTION "Spatial regression on very large data" LANGUAGES CXX)

option(BML_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BML_GDAL "Build the module that reads shapefiles, GeoPackages, GeoJSON and xlsx" OFF)
option(BML_MPI "Build the module that runs a study under mpirun" OFF)
option(BML_BENCH "Build the benchmark of codings" OFF)
option(BML_WERROR "Treat warnings as errors" OFF)
option(BML_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/dependencies.cmake)
include(cmake/modules.cmake)

# The library: statistics, with no files, JSON or printing.
add_library(bml_library STATIC)
add_library(bml::bml ALIAS bml_library)
set_target_properties(bml_library PROPERTIES OUTPUT_NAME bml POSITION_INDEPENDENT_CODE ON)
bml_modules(bml_library src core space data coding simulate estimate resample study)
target_include_directories(bml_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_definitions(bml_library PRIVATE BML_VERSION="${PROJECT_VERSION}")
target_link_libraries(bml_library PRIVATE TBB::tbb Eigen3::Eigen Boost::headers fmt::fmt nanoflann::nanoflann
                                          ${METIS_LIBRARY})

# Configs, files and reports, shared by the program and the tests.
add_library(bml_application STATIC)
bml_modules(bml_application src config io report)
target_link_libraries(bml_application PUBLIC bml::bml fmt::fmt nlohmann_json::nlohmann_json
                                      PRIVATE FastFloat::fast_float ZLIB::ZLIB ${CMAKE_DL_LIBS})

add_executable(bml)
bml_modules(bml src cli)
target_link_libraries(bml PRIVATE bml_application CLI11::CLI11 Threads::Threads)

if(BML_GDAL)
  find_package(GDAL 3.2 REQUIRED)
  bml_optional_module(gdal GDAL::GDAL fmt::fmt)
endif()

if(BML_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED)
  bml_optional_module(mpi MPI::MPI_CXX)
endif()

if(BML_BENCH)
  add_executable(bml_bench_codings)
  bml_modules(bml_bench_codings . bench)
  target_link_libraries(bml_bench_codings PRIVATE bml::bml Eigen3::Eigen Boost::headers fmt::fmt)
endif()

if(BML_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
