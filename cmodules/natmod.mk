# The kernels as a native .mpy for stock MicroPython. ARCH is x64, armv6m, rv32imc or xtensawin.
include boards/toolchain/settings.mk
include cmodules/sources.mk

# From here on the names are those that MicroPython's dynruntime.mk reads.
MOD := pagetra_kernels
BUILD := $(OBJECTS)/natmod-$(ARCH)
SRC := $(addprefix cmodules/,binding/micropython.c binding/micropython_natmod.c $(KERNEL_SOURCES))
LINK_RUNTIME := 1
# GCC must not turn loops into calls of a C library that is not there.
CFLAGS_EXTRA := -O2 -fno-tree-loop-distribute-patterns -Icmodules -MMD -MP

.PHONY: published
published: $(BUILD)/$(MOD).mpy
	@$(call publish,$<,$(FIRMWARE)/natmod/$(ARCH)/$(MOD).mpy)

include $(MPY_DIR)/py/dynruntime.mk
override PYTHON := $(VENV)/bin/python
# Only libgcc, for division and long arithmetic: a kernel that calls the C library fails to link.
MPY_LD_FLAGS := -l$(LIBGCC_PATH)

# The linker finds names by reading the sources unexpanded, so it is given the exports spelled out.
$(CONFIG_H): $(BUILD)/export_names.h cmodules/natmod.mk
$(BUILD)/export_names.h: $(EXPORT_LISTS) | $(BUILD)/
	@$(CROSS)gcc -E -P -xc -Icmodules '-DPT_FUNCTION(name,...)=MP_QSTR_##name' \
		-DPT_METHOD=PT_FUNCTION -o $@ cmodules/binding/exports.def

# The linker keeps a cache in its working folder.
$(BUILD)/$(MOD).mpy: $(SRC_O)
	@echo "LINK $(MOD).mpy ($(ARCH))"
	@cd $(BUILD) && $(MPY_LD) --arch $(ARCH) --qstrs $(CONFIG_H) $(MPY_LD_FLAGS) -o $@ $^ \
		>link.txt || { cat link.txt; false; }

-include $(SRC_O:.o=.d)
