# SPDX-License-Identifier: GPL-3.0-or-later

add_executable(bench_channel channel.cc)
target_link_libraries(bench_channel PRIVATE poldrift-kernels)
