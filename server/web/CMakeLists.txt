pkg_check_modules(MicroHttpd REQUIRED IMPORTED_TARGET libmicrohttpd)
find_program(ESBUILD esbuild REQUIRED)

# The page becomes string literals, so that the server needs no files beside it.
set(page ${PROJECT_SOURCE_DIR}/client/web)
file(GLOB page_files CONFIGURE_DEPENDS ${page}/* ${PROJECT_SOURCE_DIR}/client/viewer/*)
add_custom_command(
  OUTPUT web_page.cpp
  COMMAND ${ESBUILD} ${page}/main.js ${page}/web.css --bundle --log-level=warning --outdir=.
  COMMAND ${CMAKE_COMMAND} -Dpage_file=${page}/index.html -P ${CMAKE_CURRENT_SOURCE_DIR}/EmbedPage.cmake
  DEPENDS ${page_files} EmbedPage.cmake
  VERBATIM)

add_library(epidis_web STATIC gateway.cpp web_server.cpp ${CMAKE_CURRENT_BINARY_DIR}/web_page.cpp)
target_link_libraries(epidis_web PUBLIC epidis_common PRIVATE absl::status PkgConfig::MicroHttpd)
