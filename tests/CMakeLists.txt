find_package(Catch2 2.13 REQUIRED)
include(Catch)

add_library(bml_test_support STATIC)
bml_modules(bml_test_support tests support)
target_include_directories(bml_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(bml_test_support PRIVATE BML_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                    BML_PROGRAM="$<TARGET_FILE:bml>")
# The code under test is optimized; the tests themselves are better compiled quickly.
target_compile_options(bml_test_support PUBLIC $<$<CONFIG:Release>:-Og>)
target_link_libraries(bml_test_support PUBLIC bml_application Eigen3::Eigen Boost::headers Catch2::Catch2WithMain)

# bml_tests(target unit module...) compiles the tests of several modules as one unit, since each unit costs the compiler
# and the linter far more for its headers than for its tests.
function(bml_tests target unit)
  bml_modules(${target} tests ${ARGN})
  foreach(module IN LISTS ARGN)
    file(GLOB sources ${module}/*.cpp)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
endfunction()

foreach(target bml_unit_tests bml_program_tests)
  add_executable(${target})
  target_link_libraries(${target} PRIVATE bml_test_support)
  catch_discover_tests(${target})
endforeach()

# Unit tests call the code directly, and also run under the sanitizers.
bml_tests(bml_unit_tests statistics core space coding simulate estimate resample)
bml_tests(bml_unit_tests application data study config io plot report)

# Program tests run bml as a user does, or check it against theory by Monte Carlo.
bml_tests(bml_program_tests program cli browser docs theory)
add_dependencies(bml_program_tests bml)
if(BML_GDAL)
  bml_tests(bml_program_tests program gdal)
endif()
if(BML_MPI)
  bml_tests(bml_program_tests program mpi)
endif()
