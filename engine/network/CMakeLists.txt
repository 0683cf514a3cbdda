add_library(epidis_network STATIC annihilation.cpp escape.cpp line.cpp neighbours.cpp remesh.cpp)
target_link_libraries(epidis_network PUBLIC epidis_elasticity epidis_sample)
