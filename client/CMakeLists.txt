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
add_library(epidis_examples STATIC ${CMAKE_CURRENT_BINARY_DIR}/examples.cpp)

add_library(
  epidis_client STATIC
  api/account_client.cpp
  api/connection.cpp
  api/job_client.cpp
  api/sweep_client.cpp
  cli/account_commands.cpp
  cli/check.cpp
  cli/checked_job.cpp
  cli/completion.cpp
  cli/continue.cpp
  cli/failure.cpp
  cli/format.cpp
  cli/job_commands.cpp
  cli/materials.cpp
  cli/message_json.cpp
  cli/new.cpp
  cli/paradis_commands.cpp
  cli/private_service.cpp
  cli/progress.cpp
  cli/results.cpp
  cli/run.cpp
  cli/serve.cpp
  cli/setting_messages.cpp
  cli/status.cpp
  cli/sweep_commands.cpp
  cli/sweep_grid.cpp
  cli/sweep_table.cpp
  local/data_folder.cpp
  local/local_service.cpp
  local/postgres.cpp
  local/process.cpp
  local/supervisor.cpp)
target_link_libraries(epidis_client PUBLIC epidis_common epidis_examples PRIVATE epidis_paradis nlohmann_json::nlohmann_json)

add_executable(epidis cli/account_arguments.cpp cli/fit_arguments.cpp cli/job_arguments.cpp cli/main.cpp)
target_link_libraries(epidis PRIVATE epidis_client epidis_fit_commands CLI11::CLI11)
# These only read the command line, so optimising them would only slow the build.
target_compile_options(epidis PRIVATE -O0)

add_subdirectory(export)
add_subdirectory(fit)
add_subdirectory(reference)
