# Run by CPack on the staged files: Debian keeps man pages and changelogs compressed.
execute_process(COMMAND gzip -9n man/man1/bml.1 doc/bml/changelog WORKING_DIRECTORY ${CPACK_TEMPORARY_DIRECTORY}/usr/share
                COMMAND_ERROR_IS_FATAL ANY)
