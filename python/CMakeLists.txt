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
list(FILTER entries EXCLUDE REGEX "bindings|__pycache__")
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()

set(GR_PYTHON_DIR "" CACHE STRING "Where gnuradio/poldrift goes; empty to ask Python")
set(python_dir ${GR_PYTHON_DIR})
if(NOT python_dir)
    execute_process(
        COMMAND ${POLDRIFT_PYTHON} ${PROJECT_SOURCE_DIR}/cmake/python_paths.py
            package-dir ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE python_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
set(package_dir ${python_dir}/gnuradio/poldrift)

# A relative path to the library: no ldconfig, and the prefix may be moved.
get_filename_component(full_package_dir ${package_dir} ABSOLUTE
    BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH to_library ${full_package_dir} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")

install(TARGETS _native DESTINATION ${package_dir})
install(DIRECTORY poldrift/ DESTINATION ${package_dir}
    PATTERN bindings EXCLUDE
    PATTERN __pycache__ EXCLUDE)
install(CODE "
    execute_process(COMMAND [[${POLDRIFT_PYTHON}]] -E
        [[${PROJECT_SOURCE_DIR}/cmake/python_paths.py]] advise \"\${CMAKE_INSTALL_PREFIX}\"
        [[${python_dir}]] [[${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks]])")
