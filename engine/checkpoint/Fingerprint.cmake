# Writes fingerprint.cpp, with a hash of the content of SOURCES.
set(hashes "")
foreach(source IN LISTS SOURCES)
  file(SHA256 ${source} hash)
  string(APPEND hashes ${hash})
endforeach()
string(SHA256 hash ${hashes})
string(SUBSTRING ${hash} 0 16 hash)
file(WRITE fingerprint.cpp "#include \"engine/checkpoint/fingerprint.h\"
std::string_view epidis::engine_fingerprint() { return \"${hash}\"; }
")
