add_library(epidis_shape STATIC
  cover.cpp evolution.cpp faces.cpp front.cpp history.cpp hollows.cpp layout.cpp moving_piece.cpp partition.cpp
  piece.cpp polygon.cpp polyhedron.cpp rates.cpp sealing.cpp shape.cpp solid.cpp start.cpp)
target_link_libraries(epidis_shape PUBLIC epidis_core PRIVATE fmt::fmt)
