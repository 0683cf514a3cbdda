add_library(epidis_topology STATIC annihilation.cpp escape.cpp extension.cpp facet_escape.cpp footing.cpp
  reactions.cpp unzipping.cpp zipping.cpp)
target_link_libraries(epidis_topology PUBLIC epidis_forces epidis_mobility)
