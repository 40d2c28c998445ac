cmake_minimum_required(VERSION 3.22)
project(bml VERSION 0.3.0 DESCRIPTION "Spatial regression on very large data" LANGUAGES CXX)

option(BML_PROGRAM "Build the program as well as the library, and install them" ${PROJECT_IS_TOP_LEVEL})
option(BML_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BML_TBB "Run on oneTBB. Turn it off only where that cannot be had" ON)
option(BML_GDAL "Build the module that reads shapefiles, GeoPackages, GeoJSON, workbooks, zips and WKT" OFF)
option(BML_READSTAT "Build the module that reads the files of Stata, SPSS and SAS" OFF)
option(BML_MPI "Build the module that runs a study under mpirun" OFF)
option(BML_PYTHON "Build the Python package's native module; bindings/python/pyproject.toml sets it" OFF)
option(BML_BENCH "Build the benchmarks of codings, of many cores, and the studies of placebos, gaps and graphs" OFF)
option(BML_WERROR "Treat warnings as errors" OFF)
option(BML_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(BML_SANITIZE_THREADS "Build with ThreadSanitizer, and with plain threads in place of oneTBB's" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/dependencies.cmake)
include(cmake/modules.cmake)

include(GNUInstallDirs)

# All but the command line. The program and the tests link it whole.
add_library(bml_internals STATIC)
set_target_properties(bml_internals PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                               VISIBILITY_INLINES_HIDDEN ON)
file(STRINGS cmake/units.txt units REGEX "^[a-z]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS cmake/units.txt)
foreach(unit IN LISTS units)
  separate_arguments(unit)
  bml_unit(bml_internals src ${unit})
endforeach()
# It is an object file of its own, so that the benchmark of many cores can link another in its place.
set_source_files_properties(src/core/parallel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# It includes itself, and so cannot be part of a unit.
target_sources(bml_internals PRIVATE src/kernels/kernels.cpp)
target_include_directories(bml_internals PUBLIC ${PROJECT_SOURCE_DIR}/include)
# Reports explain their warnings in the manual's words.
file(READ docs/warnings.md warnings_page)
file(CONFIGURE OUTPUT generated/warnings_page.inc CONTENT "R\"page(@warnings_page@)page\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS docs/warnings.md)
target_include_directories(bml_internals PRIVATE ${PROJECT_BINARY_DIR}/generated)
file(RELATIVE_PATH modules_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/bml)
target_compile_definitions(bml_internals PRIVATE BML_EXPORTS BML_VERSION="${PROJECT_VERSION}"
                                                 BML_MODULES_FROM_PROGRAM="${modules_from_program}")
target_link_libraries(bml_internals PRIVATE bml_libraries)

# The library for other programs: the same code, showing only what include/bml declares.
add_library(bml_library SHARED $<TARGET_OBJECTS:bml_internals>)
add_library(bml::bml ALIAS bml_library)
set_target_properties(bml_library PROPERTIES OUTPUT_NAME bml EXPORT_NAME bml VERSION ${PROJECT_VERSION}
                                             SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(bml_library PUBLIC cxx_std_20)
target_include_directories(bml_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(bml_library PRIVATE bml_headers bml_libraries)

if(BML_PROGRAM)
  add_executable(bml)
  bml_modules(bml src cli)
  target_link_libraries(bml PRIVATE bml_internals)
endif()

if(BML_GDAL)
  # Before 3.5, the name of a reference system in a file could make GDAL open a URL.
  find_package(GDAL 3.5 REQUIRED)
  bml_optional_module(gdal GDAL::GDAL)
endif()

if(BML_READSTAT)
  find_path(READSTAT_INCLUDE_DIR readstat.h REQUIRED)
  find_library(READSTAT_LIBRARY readstat REQUIRED)
  bml_optional_module(readstat ${READSTAT_LIBRARY})
  target_include_directories(bml_readstat SYSTEM PRIVATE ${READSTAT_INCLUDE_DIR})
endif()

if(BML_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED)
  bml_optional_module(mpi MPI::MPI_CXX)
endif()

if(NOT BML_PROGRAM)
  return()
endif()

if(BML_PYTHON)
  add_subdirectory(bindings/python)
endif()

if(BML_BENCH)
  add_executable(bml_bench_codings)
  bml_modules(bml_bench_codings . bench)
  target_link_libraries(bml_bench_codings PRIVATE bml_internals)
  add_executable(bml_bench_span)
  bml_modules(bml_bench_span bench span)
  target_link_libraries(bml_bench_span PRIVATE bml_internals TBB::tbb)
  foreach(study placebos gaps graphs)
    add_executable(bml_bench_${study})
    bml_modules(bml_bench_${study} bench ${study})
    target_link_libraries(bml_bench_${study} PRIVATE bml_internals)
  endforeach()
endif()

if(BML_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/package.cmake)
endif()
