add_executable(epidis-worker lease.cpp main.cpp queue_client.cpp result_files.cpp summary.cpp worker.cpp)
target_link_libraries(epidis-worker PRIVATE epidis_common epidis_export epidis_rank_team epidis_simulation CLI11::CLI11
                                            nlohmann_json::nlohmann_json)
