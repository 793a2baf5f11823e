# The C that every binding compiles, relative to this folder. A new folder needs no entry.
CMODULES := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
KERNEL_SOURCES := $(filter-out binding/cpython% binding/micropython%, \
	$(patsubst $(CMODULES)/%,%,$(sort $(wildcard $(CMODULES)/*/*.c))))
EXPORT_LISTS := $(wildcard $(CMODULES)/*/exports.def)
