# What the server, the worker and the client all need.
add_library(epidis_common STATIC address.cpp amounts.cpp channel.cpp endpoint.cpp environment.cpp errors.cpp
                                 files.cpp log.cpp protocol.cpp quantities.cpp stall_watch.cpp stop.cpp text.cpp
                                 time_left.cpp)
target_link_libraries(epidis_common PUBLIC epidis_api epidis_job fmt::fmt PRIVATE absl::strings spdlog::spdlog)
target_compile_definitions(epidis_common PUBLIC EPIDIS_VERSION="${PROJECT_VERSION}")
