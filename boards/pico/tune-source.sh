#!/bin/sh
# Usage: tune-source.sh FOLDER
# Makes the changes to MicroPython that only the Pico image has.
set -eu

cd "$1"

# The allocator scans from its first hole for anything larger than one block, which with our large
# buffers took a sixth of the core. This leaves small holes behind until the next collection.
! grep -q 'if (n_free == 1) {' py/gc.c || sed -i 's/if (n_free == 1) {/if (n_free <= 16) {/' py/gc.c

# A TETRA text that comes over the link nearly fills the usual 8 kB of stack, so take 4 kB more.
map=ports/rp2/memmap_mp_rp2040.ld
grep -q '__StackBottom = __GcHeapEnd' $map || sed -i \
    -e 's/__GcHeapEnd = ORIGIN(RAM) + LENGTH(RAM)/& - 4k/' \
    -e 's/__StackBottom = .*;/__StackBottom = __GcHeapEnd;/' $map
