# SPDX-License-Identifier: GPL-3.0-or-later
# pybind11 shares types only between modules that agree on an id made of its own version
# and the compiler's ABI. Otherwise, import fails with "unknown base type".

execute_process(
    COMMAND ${POLDRIFT_PYTHON} ${CMAKE_CURRENT_LIST_DIR}/pybind_id.py
    OUTPUT_VARIABLE gnuradio_id OUTPUT_STRIP_TRAILING_WHITESPACE)

set(probe ${CMAKE_BINARY_DIR}/CMakeFiles/pybind_id)
file(WRITE ${probe}.cc
    "#include <pybind11/pybind11.h>\nconst char* id() { return PYBIND11_INTERNALS_ID; }\n")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
try_compile(compiled ${probe}.dir ${probe}.cc
    LINK_LIBRARIES pybind11::headers Python::Module
    COPY_FILE ${probe}.a)
unset(CMAKE_TRY_COMPILE_TARGET_TYPE)
if(compiled AND gnuradio_id)
    file(STRINGS ${probe}.a texts REGEX "__pybind11_internals_v")
    string(REGEX MATCH "__pybind11_internals_v[A-Za-z0-9_]*__" our_id "${texts}")
    if(our_id AND NOT our_id STREQUAL gnuradio_id)
        message(FATAL_ERROR
            "pybind11 ${pybind11_VERSION} with ${CMAKE_CXX_COMPILER_ID} "
            "${CMAKE_CXX_COMPILER_VERSION} cannot share types with GNU Radio's bindings:\n"
            "  ours:        ${our_id}\n"
            "  GNU Radio's: ${gnuradio_id}\n"
            "Use what `gnuradio-config-info --pybind --cxx` names: in a new build directory, "
            "set CXX to that compiler and -Dpybind11_DIR to that pybind11.")
    endif()
endif()
