# What every makefile shares. All of them run in the checkout's top folder.
ROOT := $(CURDIR)
BUILD := $(ROOT)/build
SOURCE := $(BUILD)/source
OBJECTS := $(BUILD)/objects
FIRMWARE := $(BUILD)/firmware
VENV := $(BUILD)/venv
MACHINE := $(shell uname -s)-$(shell uname -m)

PYTHON ?= python3
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
override MPY_DIR := $(abspath $(or $(MPY_DIR),$(SOURCE)/micropython-stock))
# Source is patched only if the build has fetched it.
IS_FETCHED := $(filter $(SOURCE)/micropython-stock,$(MPY_DIR))
IMAGE_MPY_DIR := $(if $(IS_FETCHED),$(SOURCE)/micropython-image,$(MPY_DIR))

# The program itself: the command in the environment starts a Python for each file.
MPY_CROSS = $(firstword $(wildcard $(VENV)/lib/*/site-packages/mpy_cross/mpy-cross))
# RISC-V code links no C library, so newlib's headers serve in place of a gigabyte of picolibc.
RV32_HEADERS := -idirafter /usr/include/newlib

# Otherwise MicroPython takes our commit for its version, and rebuilds after each one.
export GIT_CEILING_DIRECTORIES := $(SOURCE)

# $(call publish,FROM,TO) renames a copy into place, so a program that is using TO is unharmed.
publish = cmp -s $(1) $(2) || { mkdir -p $(dir $(2)) && cp $(1) $(2).new && mv $(2).new $(2); }

# $(call quietly,COMMAND) writes to $(LOG), and shows its end only on failure.
quietly = $(1) >$(LOG) 2>&1 || { tail -n 60 $(LOG); false; }

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
