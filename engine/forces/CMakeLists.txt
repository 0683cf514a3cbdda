add_library(epidis_forces STATIC applied_force.cpp applied_force_in_shape.cpp core_force.cpp elastic_force.cpp exit_force.cpp forces.cpp
  neighbour_springs.cpp)
target_link_libraries(epidis_forces PUBLIC epidis_fields)
