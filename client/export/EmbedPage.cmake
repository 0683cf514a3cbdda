# Puts the style and the bundled script into report.html, and writes that as report_page.cpp in the current folder.
file(READ ${viewer}/report.html page)
file(READ ${viewer}/viewer.css style)
file(READ report.js script)
string(CONFIGURE "${page}" page @ONLY)
file(WRITE report_page.cpp "#include \"client/export/report_page.h\"\n"
                           "std::string_view epidis::report_page() { return R\"page(${page})page\"; }\n")
