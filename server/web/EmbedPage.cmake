# Writes the page, and the script and the style in the current folder, as web_page.cpp there.
file(READ ${page_file} page)
file(READ main.js script)
file(READ web.css style)
file(WRITE web_page.cpp "#include \"server/web/web_page.h\"\n")
foreach(part IN ITEMS page script style)
  file(APPEND web_page.cpp "std::string_view epidis::web_${part}() { return R\"page(${${part}})page\"; }\n")
endforeach()
