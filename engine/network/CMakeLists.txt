add_library(epidis_network STATIC junctions.cpp line.cpp neighbours.cpp pieces.cpp remesh.cpp)
target_link_libraries(epidis_network PUBLIC epidis_elasticity epidis_sample)
