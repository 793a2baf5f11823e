# MicroPython's Unix port with the kernels built in. It imports the firmware from MICROPYPATH.
include boards/toolchain/settings.mk

# Debian's source leaves out the libraries behind the features that are switched off here.
.PHONY: all
all:
	@$(MAKE) --silent -C $(MPY_DIR)/ports/unix BUILD=$(OBJECTS)/unix USER_C_MODULES=$(ROOT) \
		PYTHON=$(VENV)/bin/python FROZEN_MANIFEST= MICROPY_PY_BTREE=0 MICROPY_PY_FFI=0 \
		MICROPY_PY_SSL=0 MICROPY_SSL_MBEDTLS=0 CFLAGS_EXTRA=-g0 >/dev/null
	@$(call publish,$(OBJECTS)/unix/micropython,$(FIRMWARE)/unix/micropython)
