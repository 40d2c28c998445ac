# Run by CPack on the staged files: Debian keeps man pages compressed.
execute_process(COMMAND gzip -9n ${CPACK_TEMPORARY_DIRECTORY}/usr/share/man/man1/bml.1 COMMAND_ERROR_IS_FATAL ANY)
