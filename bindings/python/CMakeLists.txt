# The top-level project adds this folder when pyproject.toml sets BML_PYTHON.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(bml_python NB_SUPPRESS_WARNINGS native/module.cpp)
set_target_properties(bml_python PROPERTIES OUTPUT_NAME _native)
target_link_libraries(bml_python PRIVATE bml_internals)
target_compile_options(bml_python PRIVATE -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${BML_WERROR}>:-Werror>)

set_target_properties(bml_python bml_readstat PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS bml_python bml_readstat LIBRARY DESTINATION bml COMPONENT python)
install(TARGETS bml RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT python)
# The wheel carries these libraries, and so their licenses.
foreach(package libtbb12 libfmt9 libmetis5 libreadstat1 libutf8proc2)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION ${SKBUILD_METADATA_DIR}/licenses RENAME ${package}
          COMPONENT python OPTIONAL)
endforeach()
