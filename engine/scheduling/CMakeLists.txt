add_library(epidis_scheduling STATIC background.cpp carried_fields.cpp closeup.cpp director.cpp field_snapshot.cpp
  grouping.cpp lag_limits.cpp levelling.cpp line_sampling.cpp party.cpp proximity.cpp repose.cpp roster.cpp schedule.cpp)
target_link_libraries(epidis_scheduling PUBLIC epidis_integration epidis_topology)
