pkg_check_modules(PQXX REQUIRED IMPORTED_TARGET libpqxx)

# The server carries its migrations inside it. A file's name starts with its version.
file(GLOB migration_files CONFIGURE_DEPENDS migrations/*.sql)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${migration_files})
foreach(path IN LISTS migration_files)
  cmake_path(GET path FILENAME name)
  string(REGEX MATCH "[1-9][0-9]*" version ${name})
  file(READ ${path} sql)
  string(APPEND migration_entries "      {${version}, R\"sql(${sql})sql\"},\n")
endforeach()
configure_file(migrations.cpp.in migrations.cpp @ONLY)

add_library(epidis_store STATIC account_store.cpp checkpoints.cpp database.cpp job_store.cpp listing.cpp notifications.cpp
                                queue.cpp result_chunks.cpp retention.cpp schema.cpp stored_options.cpp sweep_store.cpp
                                wrap_ups.cpp ${CMAKE_CURRENT_BINARY_DIR}/migrations.cpp)
target_link_libraries(epidis_store PUBLIC epidis_common PRIVATE absl::strings PkgConfig::PQXX)
