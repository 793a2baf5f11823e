// The program's entry and Linux system calls, for RISC-V.
	.text
	.global _start, system_call, call_with_registers_on_stack

_start:
	mv a0, sp
	call start

system_call:                       // (number, first, second, third)
	mv a7, a0
	mv a0, a1
	mv a1, a2
	mv a2, a3
	ecall
	ret

call_with_registers_on_stack:      // (callback)
	addi sp, sp, -64
	.irp number, 0,1,2,3,4,5,6,7,8,9,10,11
	sw s\number, 4 * \number(sp)
	.endr
	sw ra, 60(sp)
	mv a1, a0
	mv a0, sp
	jalr a1
	lw ra, 60(sp)
	addi sp, sp, 64
	ret
