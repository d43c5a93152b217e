# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, its Python and its pybind11. If one is missing, that is an error, or with
# ENABLE_BLOCKS=AUTO turns the blocks off.

macro(give_up) # and leave this file
    string(CONCAT reason ${ARGN})
    if(NOT ENABLE_BLOCKS STREQUAL AUTO)
        message(FATAL_ERROR "${reason}\nFor the library without blocks, add -DENABLE_BLOCKS=OFF.")
    endif()
    message(STATUS "Building no blocks: ${reason}")
    set(ENABLE_BLOCKS OFF)
    return()
endmacro()

if(ENABLE_PYTHON)
    # The first python3 on PATH (pyenv, conda) often cannot import gnuradio.
    if(Python_EXECUTABLE)
        set(ENV{PYTHON} "${Python_EXECUTABLE}")
    endif()
    set(unhidden "")
    if(SKBUILD) # pip hides the system's packages while it builds, GNU Radio among them
        set(unhidden ${CMAKE_COMMAND} -E env --unset=PYTHONPATH)
    endif()
    execute_process(COMMAND ${unhidden} sh "${PROJECT_SOURCE_DIR}/scripts/find-python"
        OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE
        ERROR_VARIABLE problem RESULT_VARIABLE failed)
    if(failed)
        give_up("${problem}")
    endif()
    set(Python_EXECUTABLE "${found}")
    poldrift_find_python()
endif()

# With ENABLE_PYTHON, GNU Radio's package would start a search of its own for Python.
set(wants_python ${ENABLE_PYTHON})
set(ENABLE_PYTHON OFF)
find_package(Gnuradio 3.10 QUIET COMPONENTS blocks fft filter analog digital)
set(ENABLE_PYTHON ${wants_python})
if(NOT Gnuradio_FOUND AND Gnuradio_CONSIDERED_VERSIONS)
    give_up("gr-poldrift needs GNU Radio 3.10, but found ${Gnuradio_CONSIDERED_VERSIONS}. "
        "Debian 12 and Ubuntu 22.04 and later have it. For a copy elsewhere, "
        "add -DCMAKE_PREFIX_PATH=<its prefix>.")
elseif(NOT Gnuradio_FOUND)
    give_up("GNU Radio 3.10 with its headers was not found. "
        "On Debian or Ubuntu: sudo apt install gnuradio-dev")
endif()
message(STATUS "Building against GNU Radio ${Gnuradio_VERSION}")
if(NOT ENABLE_PYTHON)
    return()
endif()

# It must be the pybind11 that GNU Radio was built with: the one beside it, never PyPI's.
find_package(pybind11 CONFIG QUIET HINTS ${Gnuradio_DIR}/../../.. NO_SYSTEM_ENVIRONMENT_PATH)
if(NOT pybind11_FOUND)
    give_up("pybind11 was not found. On Debian or Ubuntu: sudo apt install pybind11-dev")
endif()

# pybind11 shares types only between modules that agree on an id made of its own version
# and the compiler's ABI. Otherwise, import fails with "unknown base type". conda-forge's
# GNU Radio blanks parts of that id, and tells its modules so in this file.
set(blanked "")
if(EXISTS ${Gnuradio_DIR}/GrPybind.cmake)
    file(READ ${Gnuradio_DIR}/GrPybind.cmake text)
    string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"\"" blanked "${text}")
    list(REMOVE_DUPLICATES blanked)
endif()
add_library(gnuradios-pybind11 INTERFACE IMPORTED)
target_link_libraries(gnuradios-pybind11 INTERFACE pybind11::headers)
target_compile_definitions(gnuradios-pybind11 INTERFACE ${blanked})

execute_process(COMMAND ${unhidden} ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/pybind_id.py
    OUTPUT_VARIABLE gnuradio_id OUTPUT_STRIP_TRAILING_WHITESPACE)
set(probe ${CMAKE_BINARY_DIR}/CMakeFiles/pybind_id)
file(WRITE ${probe}.cc
    "#include <pybind11/cast.h>\nconst char* id() { return PYBIND11_INTERNALS_ID; }\n")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
try_compile(compiled ${probe}.dir ${probe}.cc
    LINK_LIBRARIES gnuradios-pybind11 Python::Module
    COPY_FILE ${probe}.a)
unset(CMAKE_TRY_COMPILE_TARGET_TYPE)
if(compiled AND gnuradio_id)
    file(STRINGS ${probe}.a texts REGEX "__pybind11_internals_v")
    string(REGEX MATCH "__pybind11_internals_v[A-Za-z0-9_]*__" our_id "${texts}")
    if(our_id AND NOT our_id STREQUAL gnuradio_id)
        give_up("pybind11 ${pybind11_VERSION} with ${CMAKE_CXX_COMPILER_ID} "
            "${CMAKE_CXX_COMPILER_VERSION} cannot share types with GNU Radio's bindings: "
            "its id is ${our_id}, and GNU Radio's is ${gnuradio_id}. "
            "Use what `gnuradio-config-info --pybind --cxx` names: in a new build directory, "
            "set CXX to that compiler and -Dpybind11_DIR to that pybind11.")
    endif()
endif()
target_link_libraries(poldrift-pybind11 INTERFACE gnuradios-pybind11)
