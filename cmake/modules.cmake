# bml_modules(target root module...) adds the sources in root/module to a target, with the project's flags.
# Each module compiles as one unit, so that Eigen, JSON and Catch2 are parsed once a module.
function(bml_modules target root)
  foreach(module IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${root}/${module}/*.cpp)
    target_sources(${target} PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${module})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP CXX_EXTENSIONS OFF)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${target} PRIVATE bml_headers)
  target_compile_definitions(${target} PRIVATE EIGEN_NO_CPUID EIGEN_DONT_PARALLELIZE)
  if(MSVC)
    target_compile_options(${target} PRIVATE /utf-8 /bigobj /permissive- /Zc:__cplusplus /Zc:preprocessor)
    return()
  endif()

  # Fused multiply-adds, and Eigen's blocking by cache size, would make the last bits depend on the processor.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno)
  # Heeds `omp simd`, with no OpenMP run time.
  target_compile_options(${target} PRIVATE -fopenmp-simd)
  # Or a small matrix of zeros would come from calloc, which passes the allocator's cache by.
  target_compile_options(${target} PRIVATE -fno-builtin-malloc)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -Wno-psabi)
  # The hot loops are vectorized by hand, so -O3 would only lengthen the build.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # The first lets calls within position-independent code be inlined. g++ 12 sees overlaps in std::string's own code
    # (its bug 105329).
    target_compile_options(${target} PRIVATE -fno-semantic-interposition -Wno-restrict)
    if(MINGW)
      # g++ misaligns AVX values on the stack there (its bug 54412), and a unit has too many sections for plain objects.
      target_compile_options(${target} PRIVATE -Wa,-muse-unaligned-vector-move,-mbig-obj)
    endif()
  endif()
  if(BML_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(BML_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    # xxHash's forced inlining does not compile at -Og.
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS XXH_NO_INLINE_HINTS=1)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
  if(BML_SANITIZE_THREADS)
    target_compile_options(${target} PRIVATE -fsanitize=thread)
    target_compile_definitions(${target} PRIVATE XXH_NO_INLINE_HINTS=1)
    target_link_options(${target} PUBLIC -fsanitize=thread)
  endif()
endfunction()

# bml_unit(target root unit module...) compiles several small modules as one unit.
function(bml_unit target root unit)
  bml_modules(${target} ${root} ${ARGN})
  foreach(module IN LISTS ARGN)
    file(GLOB sources ${PROJECT_SOURCE_DIR}/${root}/${module}/*.cpp)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
endfunction()

# bml_optional_module(name library...) builds src/name as a module that bml loads only when it needs it.
function(bml_optional_module name)
  add_library(bml_${name} MODULE)
  set_target_properties(bml_${name} PROPERTIES PREFIX "" WINDOWS_EXPORT_ALL_SYMBOLS ON)
  bml_modules(bml_${name} src ${name})
  target_include_directories(bml_${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(bml_${name} PRIVATE ${ARGN})
  add_dependencies(bml_library bml_${name})
  if(BML_PROGRAM)
    add_dependencies(bml bml_${name})
  endif()
  set(bml_optional_modules ${bml_optional_modules} bml_${name} PARENT_SCOPE)
endfunction()
