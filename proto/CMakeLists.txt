find_package(Protobuf REQUIRED GLOBAL)
find_package(gRPC CONFIG REQUIRED GLOBAL)

# epidis_add_protos(NAME cpp|grpc PROTO...) compiles the messages, or the service stubs, of .proto files into a library.
function(epidis_add_protos name generator)
  set(out ${CMAKE_CURRENT_BINARY_DIR})
  add_library(${name} STATIC)
  set(suffix pb)
  set(options --${generator}_out=${out})
  if(generator STREQUAL grpc)
    set(suffix grpc.pb)
    list(APPEND options --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  foreach(proto IN LISTS ARGN)
    cmake_path(REMOVE_EXTENSION proto LAST_ONLY OUTPUT_VARIABLE stem)
    set(generated ${out}/${stem}.${suffix}.cc ${out}/${stem}.${suffix}.h)
    add_custom_command(
      OUTPUT ${generated}
      COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} -I${Protobuf_INCLUDE_DIR} ${options}
              ${CMAKE_CURRENT_SOURCE_DIR}/${proto}
      DEPENDS ${proto}
      VERBATIM)
    target_sources(${name} PRIVATE ${generated})
  endforeach()
  target_include_directories(${name} SYSTEM PUBLIC ${out})
  target_link_libraries(${name} PUBLIC protobuf::libprotobuf)
  # Warnings about generated code are not ours to fix.
  target_compile_options(${name} PRIVATE -w)
endfunction()

# The engine links this alone, so it needs no gRPC.
epidis_add_protos(epidis_job_proto cpp epidis/v1/job.proto)

set(services epidis/v1/account_service.proto epidis/v1/job_service.proto epidis/v1/sweep_service.proto
             epidis/v1/workbench_service.proto epidis/worker/v1/worker_service.proto)

epidis_add_protos(epidis_api_messages cpp ${services} epidis/v1/results.proto google/rpc/status.proto
                  google/rpc/error_details.proto)
target_link_libraries(epidis_api_messages PUBLIC epidis_job_proto)

epidis_add_protos(epidis_api grpc ${services})
target_link_libraries(epidis_api PUBLIC epidis_api_messages gRPC::grpc++)
