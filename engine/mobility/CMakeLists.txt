add_library(epidis_mobility STATIC climb.cpp glide.cpp peierls.cpp)
target_link_libraries(epidis_mobility PUBLIC epidis_network)
