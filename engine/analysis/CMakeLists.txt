add_library(epidis_analysis STATIC analysis.cpp inclination.cpp snapshots.cpp survey.cpp)
target_link_libraries(epidis_analysis PUBLIC epidis_network)
