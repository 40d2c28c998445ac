cmake_minimum_required(VERSION 3.22)
project(bml VERSION 0.3.0 DESCRIPTION "Spatial regression on very large data" LANGUAGES CXX)

option(BML_PROGRAM "Build the program as well as the library, and install them" ${PROJECT_IS_TOP_LEVEL})
option(BML_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BML_GDAL "Build the module that reads shapefiles, GeoPackages, GeoJSON, workbooks, zips and WKT" OFF)
option(BML_READSTAT "Build the module that reads the files of Stata, SPSS and SAS" OFF)
option(BML_MPI "Build the module that runs a study under mpirun" OFF)
option(BML_PYTHON "Build the Python package's native module; bindings/python/pyproject.toml sets it" OFF)
option(BML_BENCH "Build the benchmarks of codings, of many cores, of placebos and of gaps" OFF)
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
bml_modules(bml_internals src simulate study config plot)
# It includes itself, and so cannot be part of a unit.
target_sources(bml_internals PRIVATE src/kernels/kernels.cpp)
bml_unit(bml_internals src core simd core math)
# It is an object file of its own, so that the benchmark of many cores can link another in its place.
set_source_files_properties(src/core/parallel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
bml_unit(bml_internals src space space neighbors partition lag)
bml_unit(bml_internals src data table formula absorb frame)
bml_unit(bml_internals src codings coding plan)
bml_unit(bml_internals src models linalg model pairs likelihood family effects)
bml_unit(bml_internals src methods interval sample estimator influence method diagnose analysis)
bml_unit(bml_internals src reading input csv read weights)
bml_unit(bml_internals src reports typeset report page)
bml_unit(bml_internals src application screen prepare summary store checkpoint run)
bml_unit(bml_internals src predictions krige newdata predict)
target_include_directories(bml_internals PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_include_directories(bml_internals SYSTEM PRIVATE ${ISAL_INCLUDE_DIR} ${UTF8PROC_INCLUDE_DIR})
# Reports explain their warnings in the manual's words.
file(READ docs/warnings.md warnings_page)
file(CONFIGURE OUTPUT generated/warnings_page.inc CONTENT "R\"page(@warnings_page@)page\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS docs/warnings.md)
target_include_directories(bml_internals PRIVATE ${PROJECT_BINARY_DIR}/generated)
file(RELATIVE_PATH modules_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/bml)
target_compile_definitions(bml_internals PRIVATE BML_VERSION="${PROJECT_VERSION}"
                                                 BML_MODULES_FROM_PROGRAM="${modules_from_program}")
set(bml_uses TBB::tbb Eigen3::Eigen Boost::headers fmt::fmt nlohmann_json::nlohmann_json
             FastFloat::fast_float Threads::Threads ${ISAL_LIBRARY} ${METIS_LIBRARY} ${UTF8PROC_LIBRARY} ${CMAKE_DL_LIBS})
target_link_libraries(bml_internals PUBLIC fmt::fmt nlohmann_json::nlohmann_json PRIVATE ${bml_uses})
# For the R package, which links it outside CMake.
file(GENERATE OUTPUT link_flags.txt CONTENT "$<TARGET_LINKER_FILE:TBB::tbb> $<TARGET_LINKER_FILE:fmt::fmt> \
${ISAL_LIBRARY} ${METIS_LIBRARY} ${UTF8PROC_LIBRARY} -ldl -pthread")

# The library for other programs: the same code, showing only what include/bml declares.
add_library(bml_library SHARED $<TARGET_OBJECTS:bml_internals>)
add_library(bml::bml ALIAS bml_library)
set_target_properties(bml_library PROPERTIES OUTPUT_NAME bml EXPORT_NAME bml VERSION ${PROJECT_VERSION}
                                             SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(bml_library PUBLIC cxx_std_20)
target_include_directories(bml_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(bml_library PRIVATE ${bml_uses})

if(BML_PROGRAM)
  add_executable(bml)
  bml_modules(bml src cli)
  target_link_libraries(bml PRIVATE bml_internals CLI11::CLI11)
endif()

if(BML_GDAL)
  # Before 3.5, the name of a reference system in a file could make GDAL open a URL.
  find_package(GDAL 3.5 REQUIRED)
  bml_optional_module(gdal GDAL::GDAL fmt::fmt)
endif()

if(BML_READSTAT)
  find_path(READSTAT_INCLUDE_DIR readstat.h REQUIRED)
  find_library(READSTAT_LIBRARY readstat REQUIRED)
  bml_optional_module(readstat ${READSTAT_LIBRARY} fmt::fmt)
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
  target_link_libraries(bml_bench_codings PRIVATE bml_internals Eigen3::Eigen Boost::headers)
  add_executable(bml_bench_span)
  bml_modules(bml_bench_span bench span)
  target_link_libraries(bml_bench_span PRIVATE bml_internals TBB::tbb)
  foreach(study placebos gaps)
    add_executable(bml_bench_${study})
    bml_modules(bml_bench_${study} bench ${study})
    target_link_libraries(bml_bench_${study} PRIVATE bml_internals Boost::headers)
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
