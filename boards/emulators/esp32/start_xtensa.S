// The program's entry, Linux system calls, setjmp and floats, for Xtensa with windowed calls.
// QEMU itself saves and restores the register windows.
	.macro function name
	.section .text.\name, "ax"
	.align 4
	.global \name
\name:
	.endm

// Nine nested calls push all 64 registers onto the stack.
#define SPILL_WINDOWS movi a10, 9; call8 call_deeply

function _start
	movi a0, 0
	mov a10, sp
	addi sp, sp, -64               // as if it had been called, with room for the saved windows
	addi a2, sp, 48
	addi a3, sp, -16
	s32i a2, a3, 4
	call8 start

function system_call               // (number, first, second, third)
	entry sp, 32
	mov a6, a3
	mov a3, a4
	mov a4, a5
	syscall
	retw

function call_deeply               // (depth)
	entry sp, 32
	beqz a2, 1f
	addi a10, a2, -1
	call8 call_deeply
1:	retw

function call_with_registers_on_stack  // (callback)
	entry sp, 32
	SPILL_WINDOWS
	addi a10, sp, -16
	callx8 a2
	retw

	.macro copy_four_words from, from_offset, to, to_offset
	.irp offset, 0, 4, 8, 12
	l32i a7, \from, \from_offset + \offset
	s32i a7, \to, \to_offset + \offset
	.endr
	.endm

// The buffer holds the caller's a0 to a3, those of its own caller, its a4 to a7, and our a0 and sp.
function setjmp
	entry sp, 32
	SPILL_WINDOWS
	addi a4, sp, -16
	copy_four_words a4, 0, a2, 0
	l32i a4, a2, 4
	addi a4, a4, -16
	copy_four_words a4, 0, a2, 16
	l32i a4, a2, 20
	addi a4, a4, -32
	copy_four_words a4, 0, a2, 32
	s32i a0, a2, 48
	s32i sp, a2, 52
	movi a2, 0
	retw

function longjmp
	entry sp, 32
	SPILL_WINDOWS
	l32i a0, a2, 48
	l32i sp, a2, 52
	addi a4, sp, -16
	copy_four_words a2, 0, a4, 0
	l32i a4, a2, 4
	addi a4, a4, -16
	copy_four_words a2, 16, a4, 0
	l32i a4, a2, 20
	addi a4, a4, -32
	copy_four_words a2, 32, a4, 0
	mov a2, a3
	retw

// Calls one of libgcc's functions, which expect no windows. port.mk has put `call0` before their
// names. An interrupt could spoil this, but QEMU has none.
	.macro from_libgcc names:vararg
	.irp name, \names
function \name
	entry sp, 48
	or a15, a15, a15               // claims all sixteen registers before sp moves
	mov a12, a0
	addi sp, sp, -16
	movi a0, call0\name
	callx0 a0
	addi sp, sp, 16
	mov a0, a12
	retw
	.endr
	.endm

	from_libgcc __divsf3, __eqsf2, __nesf2, __ltsf2, __lesf2, __gtsf2, __gesf2, __unordsf2
	from_libgcc __fixsfsi, __ashldi3, __lshrdi3, __ashrdi3, __bswapsi2, __popcountsi2
	.global __fixunssfsi
	.set __fixunssfsi, __fixsfsi   // only timeouts need it, and they fit 31 bits

// Debian's libgcc leaves these to the ESP8266's ROM. The emulated core has a floating-point unit.
	.macro on_the_fpu name, opcode
function \name
	entry sp, 32
	three_bytes 0xfa2250           // wfr f2, a2
	three_bytes 0xfa3350           // wfr f3, a3
	three_bytes \opcode
	three_bytes 0xfa2240           // rfr a2, f2
	retw
	.endm

	on_the_fpu __addsf3, 0x0a2230
	on_the_fpu __subsf3, 0x1a2230
	on_the_fpu __mulsf3, 0x2a2230
	on_the_fpu __floatsisf, 0xca2200
	on_the_fpu __floatunsisf, 0xda2200
