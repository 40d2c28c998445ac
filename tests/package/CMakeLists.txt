# An outside project. It takes bml from an installation, or with -DBML_URL=... from a git repository.
cmake_minimum_required(VERSION 3.22)
project(example LANGUAGES CXX)

if(BML_URL)
  include(FetchContent)
  # With the build folder within the source, as in a checkout, a compiler's cache finds the objects of that.
  FetchContent_Declare(bml GIT_REPOSITORY ${BML_URL} GIT_TAG ${BML_TAG} BINARY_DIR ${CMAKE_BINARY_DIR}/_deps/bml-src/build
                           PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build)
  FetchContent_MakeAvailable(bml)
else()
  find_package(bml 0.1 REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE bml::bml)
