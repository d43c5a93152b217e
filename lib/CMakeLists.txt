# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS kernel/*.cc)
add_library(poldrift-kernels OBJECT ${kernel_sources})
target_include_directories(poldrift-kernels PUBLIC ${PROJECT_SOURCE_DIR}/include .)
find_package(Threads REQUIRED)
target_link_libraries(poldrift-kernels PUBLIC hwy::hwy poldrift-fftw Threads::Threads)
# Every target is built, the portable one too, except for those whose vectors have no
# fixed size, and the AVX-512 variants that would add nothing here.
set(unused_targets
    HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128 HWY_RVV HWY_SSSE3 HWY_AVX3_DL)
if(hwy_VERSION VERSION_GREATER_EQUAL 1.2)
    list(APPEND unused_targets HWY_AVX3_ZEN4 HWY_AVX3_SPR HWY_NEON_BF16)
endif()
list(JOIN unused_targets "|" unused_targets)
target_compile_definitions(poldrift-kernels
    PUBLIC HWY_COMPILE_ALL_ATTAINABLE "HWY_DISABLED_TARGETS=(${unused_targets})")
# Only the fused multiply-adds that the source asks for, so that compilers and targets
# give the same bits.
target_compile_options(poldrift-kernels PRIVATE -ffp-contract=off -fno-math-errno)
# The receiver's bits differ between targets anyway, and these loops are of plain vectors.
set_source_files_properties(
    kernel/receiver/carrier/stride_loop.cc kernel/receiver/front_end/loops.cc
    PROPERTIES COMPILE_OPTIONS -ffp-contract=fast SKIP_PRECOMPILE_HEADERS ON)
# Complex products without a check for infinities after each.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-fcx-limited-range HAS_CX_LIMITED_RANGE)
if(HAS_CX_LIMITED_RANGE)
    target_compile_options(poldrift-kernels PRIVATE -fcx-limited-range)
endif()
# Parsing these took half of the kernels' build.
target_precompile_headers(poldrift-kernels PRIVATE
    <algorithm> <array> <complex> <functional> <memory> <mutex> <optional> <string> <vector>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
    target_precompile_headers(poldrift-kernels PRIVATE <immintrin.h>)
endif()

function(poldrift_library name)
    add_library(${name} SHARED ${ARGN})
    add_library(gnuradio::${name} ALIAS ${name})
    target_include_directories(${name} PUBLIC
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_compile_features(${name} PUBLIC cxx_std_17)
    set_target_properties(${name} PROPERTIES INSTALL_RPATH $ORIGIN)
    if(NOT SKBUILD) # a wheel cannot hold the links
        set_target_properties(${name} PROPERTIES
            VERSION ${PROJECT_VERSION}
            SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
    endif()
endfunction()

poldrift_library(poldrift)
target_link_libraries(poldrift PRIVATE poldrift-kernels)
# Or its calls of the standard library's templates could reach the bindings' slower copies.
target_link_options(poldrift PRIVATE -Wl,-Bsymbolic-functions)
if(NOT ENABLE_BLOCKS)
    return()
endif()

# As one unit, since GNU Radio's headers take longer to compile than any adapter. Being
# objects, they need not wait for the kernels.
file(GLOB_RECURSE block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(poldrift-blocks OBJECT ${block_sources})
target_include_directories(poldrift-blocks PRIVATE ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(poldrift-blocks PUBLIC gnuradio::gnuradio-digital gnuradio::gnuradio-fft)
target_compile_options(poldrift-blocks PRIVATE $<$<CONFIG:Release>:-O2>)
set_target_properties(poldrift-blocks PROPERTIES UNITY_BUILD ${as_units} UNITY_BUILD_BATCH_SIZE 0)

poldrift_library(gnuradio-poldrift)
target_link_libraries(gnuradio-poldrift
    PUBLIC poldrift gnuradio::gnuradio-runtime gnuradio::gnuradio-digital
    PRIVATE poldrift-blocks)
