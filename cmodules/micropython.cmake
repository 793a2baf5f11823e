# The kernels as a user C module, for ports built with CMake (rp2, esp32):
# USER_C_MODULES=path/to/pagetra/cmodules/micropython.cmake
file(GLOB PAGETRA_SOURCES ${CMAKE_CURRENT_LIST_DIR}/*/*.c)
list(FILTER PAGETRA_SOURCES EXCLUDE REGEX "/binding/(cpython|micropython_natmod)[^/]*$")
# Listed as sources, so that a new export's name is interned.
file(GLOB PAGETRA_EXPORT_LISTS ${CMAKE_CURRENT_LIST_DIR}/*/exports.def)
set_source_files_properties(${PAGETRA_EXPORT_LISTS} PROPERTIES HEADER_FILE_ONLY ON)

# Ports optimise for size, but these loops see every sample.
set_source_files_properties(${PAGETRA_SOURCES} PROPERTIES COMPILE_OPTIONS -O2)

add_library(usermod_pagetra INTERFACE)
target_sources(usermod_pagetra INTERFACE ${PAGETRA_SOURCES} ${PAGETRA_EXPORT_LISTS})
target_include_directories(usermod_pagetra INTERFACE ${CMAKE_CURRENT_LIST_DIR})
target_link_libraries(usermod INTERFACE usermod_pagetra)
