# Compiles the kernels as strict C99 for Xtensa. Nothing is linked or run.
include boards/toolchain/settings.mk
include cmodules/sources.mk

FILES := $(KERNEL_SOURCES:%.c=$(OBJECTS)/lx106/%.o)

.PHONY: all
all: $(FILES)
	@:

$(OBJECTS)/lx106/%.o: cmodules/%.c cmodules/portability.mk
	@echo "CC $< (lx106)"
	@mkdir -p $(@D)
	@xtensa-lx106-elf-gcc -std=c99 -pedantic -ffreestanding -Os -Wall -Wextra -Wvla -Werror \
		-Icmodules -Iboards/toolchain/freestanding -MMD -MP -c -o $@ $<

-include $(FILES:.o=.d)
