# SPDX-License-Identifier: GPL-3.0-or-later

find_package(doctest REQUIRED)

add_executable(test_poldrift allocations.cc main.cc test_channel.cc test_link.cc test_philox.cc)
target_link_libraries(test_poldrift PRIVATE poldrift-kernels doctest::doctest)
if(NOT POLDRIFT_KERNELS_ONLY)
    target_sources(test_poldrift PRIVATE test_blocks.cc)
    target_link_libraries(test_poldrift PRIVATE gnuradio-poldrift gnuradio::gnuradio-blocks)
endif()
