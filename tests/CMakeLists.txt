find_package(Catch2 2.13 REQUIRED)
include(Catch)

# clang-tidy looks for its settings above the unity files, which are in the build folder.
configure_file(.clang-tidy .clang-tidy COPYONLY)

add_library(bml_test_support STATIC)
bml_modules(bml_test_support tests support)
target_include_directories(bml_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(bml_test_support PRIVATE BML_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The code under test is optimized; the tests themselves are better compiled quickly.
target_compile_options(bml_test_support PUBLIC $<$<CONFIG:Release>:-Og>)
target_link_libraries(bml_test_support PUBLIC bml_internals)
find_path(CATCH_INCLUDE_DIR catch2/catch.hpp REQUIRED)
target_include_directories(bml_test_support SYSTEM PUBLIC ${CATCH_INCLUDE_DIR})
# Debian has Catch2's main() compiled.
find_library(CATCH_LIBRARY Catch2WithMain)
if(CATCH_LIBRARY)
  target_link_libraries(bml_test_support PUBLIC ${CATCH_LIBRARY})
else()
  file(CONFIGURE OUTPUT catch_main.cpp CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
  target_sources(bml_test_support PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/catch_main.cpp)
endif()

foreach(target bml_unit_tests bml_program_tests)
  add_executable(${target})
  target_link_libraries(${target} PRIVATE bml_test_support)
  # Catch2 2 cannot skip a test, so one that cannot run says so in a warning, which ctest reports as a skip.
  catch_discover_tests(${target} PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:")
endforeach()

# Unit tests call the code directly, and also run under the sanitizers.
bml_unit(bml_unit_tests tests statistics core linalg neighbors partition coding simulate pairs estimator
         interval scales diagnose analysis)
bml_unit(bml_unit_tests tests application formula absorb study config read weights screen store plot report page run)
bml_unit(bml_unit_tests tests predictions krige predict placebo)

# Program tests run bml as a user does, or check it against theory by Monte Carlo. They need a POSIX shell.
bml_unit(bml_program_tests tests program spawn cli browser docs theory)
foreach(study placebos gaps graphs)
  target_sources(bml_program_tests PRIVATE ${PROJECT_SOURCE_DIR}/bench/${study}/${study}.cpp)
  target_include_directories(bml_program_tests PRIVATE ${PROJECT_SOURCE_DIR}/bench/${study})
endforeach()
add_dependencies(bml_program_tests bml)
target_compile_definitions(bml_program_tests PRIVATE BML_PROGRAM="$<TARGET_FILE:bml>")
if(BML_GDAL)
  bml_unit(bml_program_tests tests program gdal)
endif()
if(BML_READSTAT)
  bml_unit(bml_program_tests tests program readstat)
endif()
if(BML_MPI)
  bml_unit(bml_program_tests tests program mpi)
endif()
