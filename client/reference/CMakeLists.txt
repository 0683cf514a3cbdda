# `deploy/build reference` writes docs/reference/ from the schema.
set(proto_folder ${PROJECT_SOURCE_DIR}/proto)
file(GLOB protos CONFIGURE_DEPENDS ${proto_folder}/epidis/v1/*.proto ${proto_folder}/google/rpc/*.proto)
set(descriptors ${CMAKE_CURRENT_BINARY_DIR}/descriptors.pb)
add_custom_command(
  OUTPUT ${descriptors}
  COMMAND protobuf::protoc -I${proto_folder} -I${Protobuf_INCLUDE_DIR} --include_imports --include_source_info
          --descriptor_set_out=${descriptors} ${protos}
  DEPENDS ${protos}
  VERBATIM)

# The installed Python package makes its messages from them too.
add_custom_target(descriptors DEPENDS ${descriptors})

add_executable(reference_pages reference_pages.cpp)
add_dependencies(reference_pages descriptors)
target_link_libraries(reference_pages PRIVATE epidis_job fmt::fmt)
set_target_properties(reference_pages PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_target(reference COMMAND reference_pages write ${descriptors} ${PROJECT_SOURCE_DIR}/docs/reference VERBATIM)
