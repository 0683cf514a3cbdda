add_library(epidis_parallel STATIC interruption.cpp parallel.cpp)
target_link_libraries(epidis_parallel PUBLIC OpenMP::OpenMP_CXX)
