# The top-level project adds this folder when pyproject.toml sets BML_PYTHON.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(bml_python NB_SUPPRESS_WARNINGS native/module.cpp)
set_target_properties(bml_python PROPERTIES OUTPUT_NAME _native)
target_link_libraries(bml_python PRIVATE bml_internals)
if(NOT MSVC)
  target_compile_options(bml_python PRIVATE -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${BML_WERROR}>:-Werror>)
endif()

set_target_properties(bml_python ${bml_optional_modules} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS bml_python ${bml_optional_modules} LIBRARY DESTINATION bml COMPONENT python)
install(TARGETS bml RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT python)
# A wheel that carries other libraries is given a folder with their licenses.
if(BML_OTHER_LICENSES)
  install(DIRECTORY ${BML_OTHER_LICENSES}/ DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT python)
endif()
