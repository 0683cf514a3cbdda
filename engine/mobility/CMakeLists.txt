add_library(epidis_mobility STATIC climb.cpp glide.cpp peierls.cpp slip_systems.cpp traders.cpp vacancy_diffusion.cpp
  vacancy_field.cpp vacancy_grid.cpp vacancy_lattice.cpp)
target_link_libraries(epidis_mobility PUBLIC epidis_network)
