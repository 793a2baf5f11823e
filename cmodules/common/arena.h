// Shares one allocation among buffers whose sizes depend on a kernel's settings.
#pragma once

#include <stddef.h>
#include <stdint.h>

// With a NULL base it only adds the sizes up, which says how much to allocate.
typedef struct {
    void *base;
    size_t used;
} pt_arena_t;

static inline void *pt_arena_take(pt_arena_t *arena, size_t size_bytes) {
    size_t offset = (arena->used + 3) & ~(size_t)3;
    arena->used = offset + size_bytes;
    return arena->base ? (uint8_t *)arena->base + offset : NULL;
}
