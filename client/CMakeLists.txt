# The examples become string literals, so that `epidis new` works wherever the program is installed.
file(GLOB example_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example_files})
set(entries "")
foreach(example_file IN LISTS example_files)
  cmake_path(GET example_file STEM LAST_ONLY name)
  file(READ ${example_file} text)
  string(APPEND entries "{\"${name}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(cli/examples.cpp.in examples.cpp @ONLY)

add_library(
  epidis_client STATIC
  api/job_client.cpp
  cli/check.cpp
  cli/checked_job.cpp
  cli/completion.cpp
  cli/failure.cpp
  cli/format.cpp
  cli/job_commands.cpp
  cli/materials.cpp
  cli/new.cpp
  cli/paradis_commands.cpp
  cli/progress.cpp
  cli/results.cpp
  cli/run.cpp
  cli/serve.cpp
  cli/status.cpp
  local/data_folder.cpp
  local/local_service.cpp
  local/postgres.cpp
  local/process.cpp
  local/supervisor.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/examples.cpp)
target_link_libraries(epidis_client PUBLIC epidis_common PRIVATE epidis_paradis nlohmann_json::nlohmann_json)

add_executable(epidis cli/main.cpp)
target_link_libraries(epidis PRIVATE epidis_client CLI11::CLI11)

add_subdirectory(export)
add_subdirectory(reference)
