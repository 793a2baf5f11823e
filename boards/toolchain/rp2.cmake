# Spares every build of the rp2 port work that changes nothing in its image.

# The SDK's only C++, which nothing calls, would need 1.5 GB of libstdc++ to be installed.
set_source_files_properties(${PICO_SDK_PATH}/src/rp2_common/pico_cxx_options/new_delete.cpp
    PROPERTIES HEADER_FILE_ONLY ON)
cmake_language(DEFER CALL set_property TARGET firmware PROPERTY LINKER_LANGUAGE C)
set(CMAKE_CXX_IMPLICIT_LINK_LIBRARIES "")
cmake_language(DEFER CALL target_link_libraries firmware m)

# Resolving the links in the SDK's header paths takes 30,000 system calls a file.
add_compile_options(-fno-canonical-system-headers)
# Deferred, to follow the port's own -g.
cmake_language(DEFER CALL target_compile_options firmware PRIVATE -g0)
set_property(GLOBAL PROPERTY RULE_MESSAGES OFF)
