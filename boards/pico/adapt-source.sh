#!/bin/sh
# Usage: adapt-source.sh FOLDER
# Fits the rp2 port in FOLDER/micropython to Debian's source, which has no submodules: the SDK and
# TinyUSB lie beside it, and there is neither mbedtls nor micropython-lib.
set -eu

cd "$1/micropython"

# The allocator scans from its first hole for anything larger than one block, which with our large
# buffers took a sixth of the core. This leaves small holes behind until the next collection.
! grep -q 'if (n_free == 1) {' py/gc.c || sed -i 's/if (n_free == 1) {/if (n_free <= 16) {/' py/gc.c

# A TETRA text that comes over the link nearly fills the usual 8 kB of stack, so take 4 kB more.
map=ports/rp2/memmap_mp_rp2040.ld
grep -q '__StackBottom = __GcHeapEnd' $map || sed -i \
    -e 's/__GcHeapEnd = ORIGIN(RAM) + LENGTH(RAM)/& - 4k/' \
    -e 's/__StackBottom = .*;/__StackBottom = __GcHeapEnd;/' $map

[ ! -e .adapted-for-pico ] || exit 0

for library in pico-sdk tinyusb; do
    rm -rf "lib/$library"
    ln -s "../../$library" "lib/$library"
done
touch lib/micropython-lib/README.md
sed -i -e '/^set(MICROPY_SSL_MBEDTLS /s/ON/OFF/' -e '/mbedtls_port\.c/d' \
    -e '/micropy_lib_mbedtls/d' ports/rp2/CMakeLists.txt
sed -i -E '/^#define MICROPY_(SSL_MBEDTLS|PY_HASHLIB_SHA1|PY_CRYPTOLIB) /s/\(1\)/(0)/' \
    ports/rp2/mpconfigport.h
touch .adapted-for-pico
