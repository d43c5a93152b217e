# SPDX-License-Identifier: GPL-3.0-or-later

add_executable(bench_textbook textbook.cc)
target_include_directories(bench_textbook PRIVATE ${PROJECT_SOURCE_DIR}/include)
# The textbook loop's best build. The kernels keep the flags that users get.
if(NOT CMAKE_CROSSCOMPILING AND CMAKE_BUILD_TYPE STREQUAL Release)
    target_compile_options(bench_textbook PRIVATE -O3 -march=native -ffast-math)
endif()
