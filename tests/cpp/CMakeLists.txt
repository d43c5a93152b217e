# SPDX-License-Identifier: GPL-3.0-or-later

find_package(doctest REQUIRED)

file(GLOB kernel_tests CONFIGURE_DEPENDS test_*.cc)
add_executable(test_poldrift allocations.cc main.cc ${kernel_tests})
target_link_libraries(test_poldrift PRIVATE poldrift-kernels doctest::doctest)
# They only call the kernels, which keep their own flags.
target_compile_options(test_poldrift PRIVATE -O1)
if(ENABLE_BLOCKS)
    add_library(work_probe MODULE work_probe.cc)
    target_link_libraries(work_probe PRIVATE gnuradio::gnuradio-runtime)
endif()
