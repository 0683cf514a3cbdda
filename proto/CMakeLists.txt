find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)

# epidis_add_protos(NAME [GRPC] PROTOS ...) compiles .proto files into a library, with service stubs if GRPC is given.
function(epidis_add_protos name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "GRPC" "" "PROTOS")
  set(out ${CMAKE_CURRENT_BINARY_DIR})
  add_library(${name} STATIC)
  foreach(proto IN LISTS arg_PROTOS)
    cmake_path(REMOVE_EXTENSION proto LAST_ONLY OUTPUT_VARIABLE stem)
    set(generated ${out}/${stem}.pb.cc ${out}/${stem}.pb.h)
    set(options --cpp_out=${out})
    if(arg_GRPC)
      list(APPEND generated ${out}/${stem}.grpc.pb.cc ${out}/${stem}.grpc.pb.h)
      list(APPEND options --grpc_out=${out} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
    endif()
    add_custom_command(
      OUTPUT ${generated}
      COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} -I${Protobuf_INCLUDE_DIR} ${options}
              ${CMAKE_CURRENT_SOURCE_DIR}/${proto}
      DEPENDS ${proto}
      VERBATIM)
    target_sources(${name} PRIVATE ${generated})
  endforeach()
  target_include_directories(${name} SYSTEM PUBLIC ${out})
  target_link_libraries(${name} PUBLIC protobuf::libprotobuf $<$<BOOL:${arg_GRPC}>:gRPC::grpc++>)
  # Warnings about generated code are not ours to fix.
  target_compile_options(${name} PRIVATE -w)
endfunction()

file(GLOB job_protos RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS epidis/v1/job.proto epidis/v1/*option*.proto)
if(job_protos)
  epidis_add_protos(epidis_job_proto PROTOS ${job_protos})
else()
  add_library(epidis_job_proto INTERFACE)
endif()
