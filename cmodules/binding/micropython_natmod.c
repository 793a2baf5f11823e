// The two C library functions that kernels may call. A native .mpy borrows the firmware's.
#include "py/dynruntime.h"

void *memset(void *destination, int value, size_t size_bytes) {
    return mp_fun_table.memset_(destination, value, size_bytes);
}

void *memcpy(void *destination, const void *source, size_t size_bytes) {
    return mp_fun_table.memmove_(destination, source, size_bytes);
}
