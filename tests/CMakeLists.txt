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

function(bml_tests target)
  add_executable(${target})
  bml_modules(${target} tests ${ARGN})
  target_link_libraries(${target} PRIVATE bml_test_support)
  catch_discover_tests(${target})
endfunction()

# Unit tests call the code directly, and also run under the sanitizers.
bml_tests(bml_unit_tests core space data coding simulate estimate resample study config io)

# Program tests run bml as a user does, or check it against theory by Monte Carlo.
bml_tests(bml_program_tests cli theory)
add_dependencies(bml_program_tests bml)
if(BML_GDAL)
  bml_modules(bml_program_tests tests gdal)
endif()
if(BML_MPI)
  bml_modules(bml_program_tests tests mpi)
endif()
