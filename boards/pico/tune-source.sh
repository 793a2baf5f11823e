#!/bin/sh
# Usage: tune-source.sh STOCK_FOLDER FOLDER
# Makes the changes to MicroPython that only the Pico image has.
set -eu

stock=$1 tuned=$2

# Usage: edit FILE SED_COMMAND...
edit() {
    file=$1
    shift
    cp "$stock/$file" "$tuned/$file.new"
    for command; do
        sed "$command" "$tuned/$file.new" >"$tuned/$file.next"
        if cmp -s "$tuned/$file.next" "$tuned/$file.new"; then
            printf '%s has nothing that fits %.60s\n' "$file" "$command" >&2
            exit 1
        fi
        mv "$tuned/$file.next" "$tuned/$file.new"
    done
    if cmp -s "$tuned/$file.new" "$tuned/$file"; then
        rm "$tuned/$file.new"
    else
        mv "$tuned/$file.new" "$tuned/$file"
    fi
}

# The allocator scans from its first hole for anything larger than one block, which with our large
# buffers took a sixth of the core. This leaves small holes behind until the next collection.
edit py/gc.c 's/if (n_free == 1) {/if (n_free <= 16) {/'

# Each time that an object or a dict grows, all its names are hashed anew. So take larger steps.
edit py/map.c 's/to(map->alloc + 1)/to(map->alloc + 5)/'

# A TETRA text nearly fills the usual 8 kB of stack, so take 4 kB more.
#
# Code in flash runs through a cache of 16 kB, so the functions in in-ram.txt go into RAM.
# MicroPython means to put whole files there, but names them *.c.obj, where the SDK writes *.c.o.
# The first pattern that fits a function takes it, so the code for the flash now comes last.
functions=$(sed -e '/^#/d' -e 's/.*/.text.& .text.&.*/' "$(dirname "$0")/in-ram.txt" | tr '\n' ' ')
libraries='*libgcc.a:(.text*) *libc.a:(.text*) *lib_a-mem*.o(.text*) *libm.a:(.text*)'
edit ports/rp2/memmap_mp_rp2040.ld \
    's/__GcHeapEnd = ORIGIN(RAM) + LENGTH(RAM)/& - 4k/' \
    's/__StackBottom = .*;/__StackBottom = __GcHeapEnd;/' \
    '/EXCLUDE_FILE(.*) \.text\*)/d' \
    "s/^ *\\*(\\.text\\*)/$libraries *($functions)/" \
    's/^ *\.uninitialized_data (COPY)/.flash_text : { *(.text*) . = ALIGN(4); } > FLASH\n&/'
