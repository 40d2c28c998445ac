set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The bml developers <maintainers@bml.invalid>")
set(CPACK_PACKAGE_DESCRIPTION
    "bml fits regressions with spatially correlated errors by bivariate marginal
likelihood, and runs Monte Carlo studies of them. This package holds the
program, and the C++ library with its headers.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# This also has ldconfig run after installing.
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)

set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/package_dependencies.cmake)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/package_compression.cmake)
set(CPACK_BML_BUILD_FOLDER ${PROJECT_BINARY_DIR})
set(CPACK_BML_MODULES ${bml_optional_modules})
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
