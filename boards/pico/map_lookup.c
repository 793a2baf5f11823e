// Finds a name in a MicroPython map without hashing it. The usual way divides at every probe,
// which a Cortex-M0+ does slowly, and every call of a method or a built-in starts with a look-up
// that fails. The linker has the interpreter call this instead.
#include "pico.h"
#include "py/obj.h"

#define HINTS 2048
#define MAX_SCANNED_SLOTS 64

mp_map_elem_t *__real_mp_map_lookup(mp_map_t *map, mp_obj_t key, mp_map_lookup_kind_t kind);

static uint8_t hints[HINTS]; // the slot in which a name was last found in a map

mp_map_elem_t *__not_in_flash_func(__wrap_mp_map_lookup)(mp_map_t *map, mp_obj_t key,
                                                         mp_map_lookup_kind_t kind) {
    if (!mp_obj_is_qstr(key) || kind == MP_MAP_LOOKUP_REMOVE_IF_FOUND) {
        return __real_mp_map_lookup(map, key, kind);
    }
    mp_map_elem_t *table = map->table;
    size_t slots = map->alloc;
    uint8_t *hint = &hints[((uintptr_t)key >> 3 ^ (uintptr_t)map >> 2) % HINTS];
    if (*hint < slots && table[*hint].key == key) {
        return &table[*hint];
    }
    mp_map_elem_t *slot = table + slots;
    bool may_scan = kind == MP_MAP_LOOKUP && map->all_keys_are_qstrs && slots <= MAX_SCANNED_SLOTS;
    if (may_scan) {
        do {
            if (slot == table) {
                return NULL;
            }
        } while ((--slot)->key != key);
    } else {
        slot = __real_mp_map_lookup(map, key, kind);
    }
    if (slot) {
        *hint = (uint8_t)(slot - map->table);
    }
    return slot;
}
