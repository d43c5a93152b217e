# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the Python package, the command, the Companion's blocks and the examples.

set(GR_PYTHON_DIR "" CACHE STRING "Where gnuradio/poldrift goes; empty to ask Python")
set(paths_script ${PROJECT_SOURCE_DIR}/cmake/python_paths.py)
set(data_dir ${CMAKE_INSTALL_DATADIR}/gnuradio)

if(SKBUILD)
    set(python_dir .)
    set(data_dir ${SKBUILD_DATA_DIR}/share/gnuradio)
    install(TARGETS gnuradio-poldrift DESTINATION gnuradio/poldrift)
    set_target_properties(_native PROPERTIES INSTALL_RPATH $ORIGIN)
else()
    set(python_dir ${GR_PYTHON_DIR})
    set(packages ${GR_PYTHON_DIR})
    if(NOT python_dir)
        # Chosen while installing, since --prefix and cpack change the prefix. Every choice
        # is as deep as this pattern.
        set(packages "lib*/python3*/*-packages")
        set(python_dir "\${python_dir}")
        install(CODE "
            execute_process(COMMAND [[${POLDRIFT_PYTHON}]] [[${paths_script}]]
                package-dir \"\${CMAKE_INSTALL_PREFIX}/\"
                OUTPUT_VARIABLE python_dir OUTPUT_STRIP_TRAILING_WHITESPACE)")
    endif()
    get_filename_component(packages ${packages} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})

    # Relative paths need no ldconfig, and let the prefix move.
    file(RELATIVE_PATH to_library ${packages}/gnuradio/poldrift ${CMAKE_INSTALL_FULL_LIBDIR})
    set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
    file(RELATIVE_PATH to_packages ${CMAKE_INSTALL_FULL_BINDIR} ${packages})
    write_command(${CMAKE_CURRENT_BINARY_DIR}/installed/poldrift ${to_packages})
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/poldrift TYPE BIN)
endif()

install(TARGETS _native DESTINATION ${python_dir}/gnuradio/poldrift)
install(DIRECTORY poldrift/ DESTINATION ${python_dir}/gnuradio/poldrift
    PATTERN bindings EXCLUDE
    PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/grc/ DESTINATION ${data_dir}/grc/blocks)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/ DESTINATION ${data_dir}/examples/poldrift
    PATTERN __pycache__ EXCLUDE)

if(NOT SKBUILD)
    install(CODE "
        if(NOT DEFINED ENV{DESTDIR} OR \"\$ENV{DESTDIR}\" STREQUAL \"\")
            execute_process(COMMAND [[${POLDRIFT_PYTHON}]] [[${paths_script}]] advise
                \"\${CMAKE_INSTALL_PREFIX}\" \"${python_dir}\" [[${data_dir}/grc/blocks]]
                [[${CMAKE_INSTALL_BINDIR}]])
        endif()")
endif()
