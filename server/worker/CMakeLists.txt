add_executable(
  epidis-worker
  attempt.cpp
  checkpoint_sender.cpp
  crash_reporter.cpp
  lease.cpp
  limit_guard.cpp
  main.cpp
  progress_board.cpp
  provenance.cpp
  queue_client.cpp
  recipe_place.cpp
  restart.cpp
  result_files.cpp
  summary.cpp
  worker.cpp)
target_link_libraries(epidis-worker PRIVATE epidis_common epidis_export epidis_rank_team epidis_simulation CLI11::CLI11
                                            nlohmann_json::nlohmann_json)

configure_file(${PROJECT_SOURCE_DIR}/deploy/slurm/epidis_slurm.py ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/epidis-slurm COPYONLY
               FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
