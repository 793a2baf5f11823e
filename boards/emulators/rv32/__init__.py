"""The RISC-V machine of QEMU as a board."""
