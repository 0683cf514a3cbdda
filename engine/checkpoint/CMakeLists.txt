find_package(cereal REQUIRED)
pkg_check_modules(Zstd REQUIRED IMPORTED_TARGET libzstd)

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS ../*.cpp ../*.h ../*.toml)
add_custom_command(
  OUTPUT fingerprint.cpp
  COMMAND ${CMAKE_COMMAND} "-DSOURCES=${engine_sources}" -P ${CMAKE_CURRENT_SOURCE_DIR}/Fingerprint.cmake
  DEPENDS Fingerprint.cmake ${engine_sources}
  VERBATIM)

add_library(epidis_checkpoint STATIC checkpoint.cpp envelope.cpp ${CMAKE_CURRENT_BINARY_DIR}/fingerprint.cpp)
target_link_libraries(epidis_checkpoint PUBLIC epidis_analysis epidis_mobility cereal::cereal PRIVATE PkgConfig::Zstd)
# For cereal::UserDataAdapter.
target_compile_definitions(epidis_checkpoint PUBLIC CEREAL_FUTURE_EXPERIMENTAL)
