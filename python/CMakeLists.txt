# SPDX-License-Identifier: GPL-3.0-or-later

Python_add_library(_native MODULE WITH_SOABI
    poldrift/bindings/arguments.cc
    poldrift/bindings/channel_python.cc
    poldrift/bindings/constellation_python.cc
    poldrift/bindings/equalizer_python.cc
    poldrift/bindings/error_counter_python.cc
    poldrift/bindings/inverse_channel_python.cc
    poldrift/bindings/module.cc
    poldrift/bindings/saved_state.cc
    poldrift/bindings/sop_rotator_python.cc
    poldrift/bindings/stokes_python.cc
    poldrift/bindings/tracker_python.cc)
target_link_libraries(_native PRIVATE gnuradio-poldrift pybind11::headers)
set_source_files_properties(poldrift/bindings/module.cc
    PROPERTIES COMPILE_DEFINITIONS "POLDRIFT_VERSION=\"${PROJECT_VERSION}\"")

# With PYTHONPATH=<build>/python, the build is imported in place of any installed copy:
# GNU Radio's own __init__.py, linked here, looks beside itself first.
set(staged ${CMAKE_CURRENT_BINARY_DIR}/gnuradio)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staged}/poldrift)
file(MAKE_DIRECTORY ${staged}/poldrift)
execute_process(
    COMMAND ${POLDRIFT_PYTHON} -c
        "import gnuradio, os; print(os.path.realpath(gnuradio.__file__), end='')"
    OUTPUT_VARIABLE gnuradio_init)
file(CREATE_LINK ${gnuradio_init} ${staged}/__init__.py SYMBOLIC)
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} poldrift/*)
file(GLOB stale_links ${staged}/poldrift/*.py)
foreach(link IN LISTS stale_links)
    file(REMOVE ${link})
endforeach()
list(FILTER entries EXCLUDE REGEX "bindings|__pycache__")
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()

function(write_command path packages_from_command)
    configure_file(poldrift.in ${path} @ONLY)
endfunction()
write_command(${PROJECT_BINARY_DIR}/bin/poldrift ../python)

# A mismatch with GNU Radio's pybind11 or compiler shows only on import: try it now.
if(NOT SKBUILD AND NOT CMAKE_CROSSCOMPILING AND NOT CMAKE_CXX_FLAGS MATCHES sanitize)
    add_custom_command(TARGET _native POST_BUILD
        COMMAND ${CMAKE_COMMAND} -E env "PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR}:$ENV{PYTHONPATH}"
            ${POLDRIFT_PYTHON} -B -c "import gnuradio.poldrift"
        VERBATIM)
endif()

include(${PROJECT_SOURCE_DIR}/cmake/InstallPython.cmake)
