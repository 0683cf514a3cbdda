add_library(epidis_network STATIC columns.cpp junctions.cpp line.cpp neighbours.cpp pieces.cpp remesh.cpp
  segment_search.cpp)
target_link_libraries(epidis_network PUBLIC epidis_elasticity epidis_sample)
