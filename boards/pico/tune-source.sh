#!/bin/sh
# Usage: tune-source.sh FOLDER
# Makes the changes to MicroPython that only the Pico image has.
set -eu

cd "$1"

# The allocator scans from its first hole for anything larger than one block, which with our large
# buffers took a sixth of the core. This leaves small holes behind until the next collection.
! grep -q 'if (n_free == 1) {' py/gc.c || sed -i 's/if (n_free == 1) {/if (n_free <= 16) {/' py/gc.c

# Each time that an object or a dict grows, all its names are hashed anew. So take larger steps.
! grep -q 'to(map->alloc + 1)' py/map.c || sed -i 's/to(map->alloc + 1)/to(map->alloc + 5)/' py/map.c

# A TETRA text nearly fills the usual 8 kB of stack, and may come in the middle of a write to the
# log. So take 8 kB more.
map=ports/rp2/memmap_mp_rp2040.ld
grep -q 'LENGTH(RAM) - 8k;' $map || sed -i \
    -e 's/\(__GcHeapEnd = ORIGIN(RAM) + LENGTH(RAM)\).*;/\1 - 8k;/' \
    -e 's/__StackBottom = .*;/__StackBottom = __GcHeapEnd;/' $map

# Code in flash runs through a cache of 16 kB, so the heart of the interpreter goes into RAM.
# MicroPython means to do some of this, but names the files *.c.obj, where the SDK writes *.c.o.
in_ram=
for name in vm gc map qstr malloc bc nlr nlrthumb runtime obj objtype objfun objboundmeth argcheck; do
    in_ram="$in_ram */py/$name.c.o*"
done
line="*(EXCLUDE_FILE(*libgcc.a: *libc.a: *lib_a-mem*.o *libm.a:$in_ram) .text*)"
grep -qF "$line" $map || sed -i "s|\*(EXCLUDE_FILE(.*) \.text\*)|$line|" $map
