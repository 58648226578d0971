include(CMakePackageConfigHelpers)

install(TARGETS stagewise_command)
install(FILES README.md CHANGELOG.md DESTINATION share/doc/stagewise)
install(FILES LICENSE THIRD_PARTY_NOTICES.md DESTINATION share/doc/stagewise COMPONENT licenses)
install(DIRECTORY licenses DESTINATION share/doc/stagewise COMPONENT licenses)
install(DIRECTORY docs examples DESTINATION share/doc/stagewise)
if(MPI_CXX_FOUND)
  install(TARGETS stagewise_mpi DESTINATION lib/stagewise)
endif()

set(CPACK_GENERATOR TGZ)
set(CPACK_STRIP_FILES TRUE)
include(CPack)

install(TARGETS stagewise EXPORT stagewise ARCHIVE DESTINATION lib)
install(EXPORT stagewise NAMESPACE stagewise:: FILE stagewise-targets.cmake DESTINATION lib/cmake/stagewise)
install(DIRECTORY ${PROJECT_BINARY_DIR}/include/stagewise DESTINATION include)

configure_file(cmake/stagewise-config.cmake.in stagewise-config.cmake @ONLY)
write_basic_package_version_file(stagewise-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/stagewise-config.cmake ${PROJECT_BINARY_DIR}/stagewise-config-version.cmake DESTINATION lib/cmake/stagewise)
