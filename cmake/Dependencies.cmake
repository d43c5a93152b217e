# SPDX-License-Identifier: GPL-3.0-or-later

function(poldrift_missing what package)
    message(FATAL_ERROR
        "${what} was not found. On Debian or Ubuntu: sudo apt install ${package}")
endfunction()

find_package(hwy CONFIG QUIET)
if(NOT hwy_FOUND)
    poldrift_missing("Highway" libhwy-dev)
endif()

# FFTW's own packages for CMake are incomplete, and most distributions leave them out.
find_path(FFTW_INCLUDE_DIR fftw3.h)
find_library(FFTW_LIBRARY fftw3f)
find_library(FFTW_THREADS_LIBRARY fftw3f_threads)
if(NOT FFTW_INCLUDE_DIR OR NOT FFTW_LIBRARY OR NOT FFTW_THREADS_LIBRARY)
    poldrift_missing("FFTW in single precision, with threads," libfftw3-dev)
endif()
add_library(poldrift-fftw INTERFACE IMPORTED)
target_include_directories(poldrift-fftw INTERFACE ${FFTW_INCLUDE_DIR})
target_link_libraries(poldrift-fftw INTERFACE ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})

if(PYTHON_EXECUTABLE)
    set(Python_EXECUTABLE "${PYTHON_EXECUTABLE}")
endif()

macro(poldrift_find_python)
    find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
    if(NOT Python_Development.Module_FOUND)
        poldrift_missing("Python.h for ${Python_EXECUTABLE}" python3-dev)
    endif()
endmacro()

add_library(poldrift-pybind11 INTERFACE IMPORTED)
if(ENABLE_BLOCKS)
    include(${CMAKE_CURRENT_LIST_DIR}/GnuRadio.cmake)
endif()

if(ENABLE_PYTHON AND NOT ENABLE_BLOCKS)
    # With no blocks, any pybind11 will do. pip brings its own.
    poldrift_find_python()
    execute_process(
        COMMAND ${Python_EXECUTABLE} -c "import pybind11; print(pybind11.get_include(), end='')"
        OUTPUT_VARIABLE hint ERROR_QUIET)
    find_path(PYBIND11_HEADERS pybind11/pybind11.h HINTS ${hint})
    if(NOT PYBIND11_HEADERS)
        poldrift_missing("pybind11" pybind11-dev)
    endif()
    target_include_directories(poldrift-pybind11 INTERFACE ${PYBIND11_HEADERS})
endif()
if(ENABLE_PYTHON)
    message(STATUS "Building for ${Python_EXECUTABLE} (Python ${Python_VERSION})")
endif()
