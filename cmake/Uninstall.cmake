# SPDX-License-Identifier: GPL-3.0-or-later
# Removes what the last `cmake --install` of this build directory put in place.

if(NOT EXISTS ${CMAKE_CURRENT_BINARY_DIR}/install_manifest.txt)
    message(FATAL_ERROR "Nothing was installed from ${CMAKE_CURRENT_BINARY_DIR}.")
endif()
file(STRINGS install_manifest.txt files ENCODING UTF-8)
foreach(file IN LISTS files)
    set(file "$ENV{DESTDIR}${file}")
    message(STATUS "Removing: ${file}")
    file(REMOVE "${file}")
    if(EXISTS "${file}")
        message(FATAL_ERROR "${file} cannot be removed. Does this need sudo?")
    endif()

    # Python's caches would keep the package importable, as an empty one.
    get_filename_component(directory "${file}" DIRECTORY)
    if(file MATCHES "/poldrift/.*\\.py$")
        file(REMOVE_RECURSE "${directory}/__pycache__")
    endif()
    # Only our own directories go, and only once they are empty.
    while(directory MATCHES "(/gnuradio[/-]|/gr-|/examples/|/manifests/|-packages/)poldrift(/[^/]+)?(/[^/]+)?$")
        execute_process(COMMAND rmdir "${directory}" ERROR_QUIET)
        get_filename_component(directory "${directory}" DIRECTORY)
    endwhile()
endforeach()
