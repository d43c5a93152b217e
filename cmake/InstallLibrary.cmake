# SPDX-License-Identifier: GPL-3.0-or-later
# Installs what C++ users need, and adds the target that takes everything away again.

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-poldrift)
write_basic_package_version_file(gnuradio-poldriftConfigVersion.cmake
    COMPATIBILITY AnyNewerVersion)

install(TARGETS poldrift EXPORT gnuradio-poldriftTargets)
if(ENABLE_BLOCKS)
    install(TARGETS gnuradio-poldrift EXPORT gnuradio-poldriftTargets LIBRARY NAMELINK_SKIP)
    # In place of the link, so that -lgnuradio-poldrift alone also finds the kernels.
    file(GENERATE OUTPUT libgnuradio-poldrift.so CONTENT
        "/* GNU ld script */\nINPUT($<TARGET_SONAME_FILE_NAME:gnuradio-poldrift> -lpoldrift)\n")
    install(FILES ${PROJECT_BINARY_DIR}/libgnuradio-poldrift.so TYPE LIB)
endif()
configure_file(cmake/gnuradio-poldriftConfig.cmake.in gnuradio-poldriftConfig.cmake @ONLY)
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT gnuradio-poldriftTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES
    ${PROJECT_BINARY_DIR}/gnuradio-poldriftConfig.cmake
    ${PROJECT_BINARY_DIR}/gnuradio-poldriftConfigVersion.cmake
    DESTINATION ${config_dir})

# CGRAN reads MANIFEST.md, and newer Companions an installed YAML file of the same facts.
file(READ MANIFEST.md manifest)
string(REGEX REPLACE "\n---\n.*" "\n" manifest "${manifest}")
file(WRITE ${PROJECT_BINARY_DIR}/MANIFEST-${PROJECT_VERSION}.yml "${manifest}"
    "description: ${PROJECT_DESCRIPTION}\nversion: ${PROJECT_VERSION}\nfile_format: 1\n")
install(FILES ${PROJECT_BINARY_DIR}/MANIFEST-${PROJECT_VERSION}.yml
    DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/manifests/poldrift)
install(FILES CHANGELOG.md LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN site EXCLUDE PATTERN "*.py" EXCLUDE PATTERN __pycache__ EXCLUDE)

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_LIST_DIR}/Uninstall.cmake
    WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
    VERBATIM)
