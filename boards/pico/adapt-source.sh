#!/bin/sh
# Usage: adapt-source.sh FOLDER
# Fits the rp2 port in FOLDER to Debian's source, which has no submodules: the SDK and
# TinyUSB lie beside it, and there is neither mbedtls nor micropython-lib. Nothing else
# is changed, so that what is built from it stands for stock MicroPython.
set -eu

cd "$1"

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
