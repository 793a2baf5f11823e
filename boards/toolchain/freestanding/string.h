// All of the C library that a kernel may use; `make portability` compiles against this.
#pragma once

#include <stddef.h>

void *memcpy(void *restrict target, const void *restrict source, size_t size_bytes);
void *memset(void *target, int value, size_t size_bytes);
