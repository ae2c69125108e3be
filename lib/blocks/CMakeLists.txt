# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Threads REQUIRED)

# The NumPy decoder and receiver use these too, without their being public.
add_library(softrs_pool OBJECT
  common/decoder_pool.cc common/thread_team.cc links/frame_finder.cc links/sample_finder.cc)
target_include_directories(softrs_pool PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(softrs_pool PUBLIC softrs-demod Threads::Threads)
set_target_properties(softrs_pool PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_library(gnuradio-softrs SHARED
  codewords/code.cc codewords/constellation.cc common/runtime_internals.cc counting/frame_matcher.cc
  links/radio_link.cc links/replay.cc UnifiedSource.cc)
set_source_files_properties(common/runtime_internals.cc PROPERTIES
  COMPILE_DEFINITIONS "GNURADIO_MAJOR=${Gnuradio_VERSION_MAJOR};GNURADIO_API=${Gnuradio_VERSION_MINOR}")
target_link_libraries(gnuradio-softrs
  PUBLIC softrs gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
  PRIVATE softrs_pool gnuradio::gnuradio-analog Volk::volk Boost::thread)
target_link_options(gnuradio-softrs PRIVATE ${only_needed})
set_target_properties(gnuradio-softrs PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH "${origin}")

target_compile_features(gnuradio-softrs INTERFACE cxx_std_17)

install(TARGETS gnuradio-softrs EXPORT gnuradio-softrs)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio TYPE INCLUDE)
