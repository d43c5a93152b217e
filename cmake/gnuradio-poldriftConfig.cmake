# SPDX-License-Identifier: GPL-3.0-or-later
# Provides gnuradio::gnuradio-poldrift.

if(NOT TARGET gnuradio::gnuradio-digital)
    include(CMakeFindDependencyMacro)
    find_dependency(Gnuradio 3.10 COMPONENTS blocks fft filter analog digital)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-poldriftTargets.cmake")
