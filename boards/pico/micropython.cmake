# The C of the Pico image: the kernels, and what only this board has.
include(${CMAKE_CURRENT_LIST_DIR}/../../cmodules/micropython.cmake)

add_library(usermod_pico INTERFACE)
target_sources(usermod_pico INTERFACE ${CMAKE_CURRENT_LIST_DIR}/modusb_console.c)
# The console holds a whole frame, so that the host never has to wait for Python.
target_compile_definitions(usermod_pico INTERFACE MICROPY_HW_STDIN_BUFFER_LEN=6144)
target_link_options(usermod_pico INTERFACE LINKER:--wrap=tud_cdc_rx_cb)
target_link_libraries(usermod INTERFACE usermod_pico)
# Attribute look-ups are a fifth of the time that Python takes; the usual cache has 128 places.
target_compile_definitions(usermod_pico INTERFACE MICROPY_OPT_MAP_LOOKUP_CACHE_SIZE=1024)
