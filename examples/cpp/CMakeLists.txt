# SPDX-License-Identifier: GPL-3.0-or-later
# A project of its own, which uses an installed gr-poldrift.
cmake_minimum_required(VERSION 3.18)
project(drift LANGUAGES CXX C)

find_package(gnuradio-poldrift REQUIRED)

add_executable(drift drift.cc)
target_link_libraries(drift PRIVATE gnuradio::gnuradio-poldrift gnuradio::gnuradio-blocks)
