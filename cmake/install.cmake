include(CMakePackageConfigHelpers)

# So that libraries from outside the system's folders, such as conda's, are still found.
set_target_properties(bml bml_library ${bml_optional_modules} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS bml)
install(TARGETS ${bml_optional_modules} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/bml)

# The shared library asks nothing else of its users, so its exported target is the whole CMake package.
install(TARGETS bml_library EXPORT bml)
install(DIRECTORY include/bml TYPE INCLUDE)
install(EXPORT bml NAMESPACE bml:: FILE bmlConfig.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/bml)
write_basic_package_version_file(bmlConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/bmlConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/bml)

install(DIRECTORY configs/schema DESTINATION ${CMAKE_INSTALL_DATADIR}/bml)
install(DIRECTORY configs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/bml/examples USE_SOURCE_PERMISSIONS PATTERN schema EXCLUDE)
install(FILES docs/bml.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES src/cli/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME bml)
install(FILES README.md CHANGELOG.md CITATION.cff cmake/changelog TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC PATTERN bml.1 EXCLUDE)
