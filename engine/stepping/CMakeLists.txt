add_library(epidis_stepping STATIC
  abm.cpp activity.cpp chain_system.cpp correction.cpp faceted_crystal.cpp flat_film.cpp growth.cpp journal.cpp
  junction_equations.cpp node_equations.cpp node_state.cpp pace.cpp resolution.cpp trust.cpp)
target_link_libraries(epidis_stepping PUBLIC epidis_checkpoint epidis_shape_stress epidis_topology)
