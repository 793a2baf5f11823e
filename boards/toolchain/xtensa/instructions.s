# The ESP32's instructions that the lx106 assembler lacks, as macros that emit their bytes.
# `xtensawin-gcc` has the assembler read this before every file.
	.irp number, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
	.set .Lregister_a\number, \number
	.endr
	.set .Lregister_sp, 1

	.macro three_bytes word
	.byte (\word) & 255, ((\word) >> 8) & 255, (\word) >> 16
	.endm

	.macro with_registers opcode, r, s, t
	three_bytes (\opcode|(.Lregister_\r<<12)|(.Lregister_\s<<8)|(.Lregister_\t<<4))
	.endm

	.macro entry stack, frame_bytes
	.if (\frame_bytes) & ~0x7ff8
	.error "entry cannot make this frame"
	.endif
	three_bytes (0x36|(.Lregister_\stack<<8)|((\frame_bytes)<<9))
	.endm

	.macro retw
	three_bytes 0x90
	.endm

	.macro retw.n
	.byte 0x1d, 0xf0
	.endm

	.macro movsp target, source
	with_registers 0x1000, a0, \source, \target
	.endm

	.macro callx8 address
	with_registers 0xe0, a0, \address, a0
	.endm

# Bytes cannot carry a call's relocation, so the address is loaded first. A call overwrites a8.
	.macro call8 target
	movi a8, \target
	callx8 a8
	.endm

	.macro division name, opcode
	.macro \name result, dividend, divisor
	with_registers \opcode, \result, \dividend, \divisor
	.endm
	.endm

	division quou, 0xc20000
	division quos, 0xd20000
	division remu, 0xe20000
	division rems, 0xf20000
