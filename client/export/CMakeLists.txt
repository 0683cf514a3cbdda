find_package(absl CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
find_program(ESBUILD esbuild REQUIRED)

# The viewer becomes one string literal, so that a report needs no other file.
set(viewer ${PROJECT_SOURCE_DIR}/client/viewer)
file(GLOB viewer_files CONFIGURE_DEPENDS ${viewer}/*.js ${viewer}/*.css ${viewer}/*.html)
add_custom_command(
  OUTPUT report_page.cpp
  COMMAND ${ESBUILD} ${viewer}/report.js --bundle --log-level=warning --outfile=report.js
  COMMAND ${CMAKE_COMMAND} -Dviewer=${viewer} -P ${CMAKE_CURRENT_SOURCE_DIR}/EmbedPage.cmake
  DEPENDS ${viewer_files} EmbedPage.cmake
  VERBATIM)

add_library(epidis_paradis STATIC paradis_reader.cpp paradis_writer.cpp)
target_link_libraries(epidis_paradis PUBLIC epidis_core PRIVATE fmt::fmt)

add_library(epidis_export STATIC packed_frames.cpp paraview.cpp report.cpp ${CMAKE_CURRENT_BINARY_DIR}/report_page.cpp)
target_link_libraries(epidis_export PUBLIC epidis_sample PRIVATE absl::strings fmt::fmt nlohmann_json::nlohmann_json
                                                                 ZLIB::ZLIB)
