# The kernels as a user C module, for ports built with make: USER_C_MODULES=path/to/pagetra
include $(USERMOD_DIR)/sources.mk

SRC_USERMOD_C += $(CMODULES)/binding/micropython.c
SRC_USERMOD_LIB_C += $(addprefix $(CMODULES)/,$(KERNEL_SOURCES))
CFLAGS_USERMOD += -I$(CMODULES)
QSTR_GLOBAL_DEPENDENCIES += $(EXPORT_LISTS)

# Ports optimise for size, but these loops see every sample.
$(BUILD)/cmodules/%.o: CFLAGS += -O2
