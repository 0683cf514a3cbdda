find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)

# The data files become string literals, so that no program depends on where it is installed.
file(GLOB_RECURSE data_files CONFIGURE_DEPENDS data/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${data_files})
set(entries "")
foreach(data_file IN LISTS data_files)
  cmake_path(RELATIVE_PATH data_file BASE_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/data OUTPUT_VARIABLE name)
  cmake_path(REMOVE_EXTENSION name)
  file(READ ${data_file} text)
  string(APPEND entries "{\"${name}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(data_files.cpp.in data_files.cpp @ONLY)

add_library(epidis_materials STATIC alloy.cpp catalogue.cpp elements.cpp expansion.cpp formula.cpp material.cpp
                                    number.cpp quantity.cpp ${CMAKE_CURRENT_BINARY_DIR}/data_files.cpp)
target_link_libraries(epidis_materials PUBLIC epidis_crystal PRIVATE fmt::fmt tomlplusplus::tomlplusplus)
