// Division and long multiplication, for which the lx106 GCC calls helpers. Those in its own libgcc
// follow another calling convention, so none of that is linked.
#include <stdint.h>

#define BY_INSTRUCTION(type, name, instruction)                                                   \
    type name(type dividend, type divisor) {                                                      \
        type result;                                                                              \
        __asm__(instruction " %0, %1, %2" : "=r"(result) : "r"(dividend), "r"(divisor));          \
        return result;                                                                            \
    }

BY_INSTRUCTION(int, __divsi3, "quos")
BY_INSTRUCTION(int, __modsi3, "rems")
BY_INSTRUCTION(unsigned, __udivsi3, "quou")
BY_INSTRUCTION(unsigned, __umodsi3, "remu")

// The ESP32 has an instruction for this, but QEMU's cores lack it, and what ships must have run.
static uint32_t upper_half_of_product(uint32_t a, uint32_t b) {
    uint32_t a_low = a & 0xFFFF, a_high = a >> 16, b_low = b & 0xFFFF, b_high = b >> 16;
    uint32_t first_cross = a_high * b_low + (a_low * b_low >> 16);
    uint32_t second_cross = a_low * b_high + (first_cross & 0xFFFF);
    return a_high * b_high + (first_cross >> 16) + (second_cross >> 16);
}

uint64_t __muldi3(uint64_t a, uint64_t b) {
    uint32_t a_low = (uint32_t)a, b_low = (uint32_t)b;
    uint32_t crosses = a_low * (uint32_t)(b >> 32) + (uint32_t)(a >> 32) * b_low;
    return (uint64_t)(upper_half_of_product(a_low, b_low) + crosses) << 32 | a_low * b_low;
}

// GCC 13 and later call this too.
#if __GNUC__ >= 13
uint64_t __umulsidi3(uint32_t a, uint32_t b) {
    return (uint64_t)upper_half_of_product(a, b) << 32 | a * b;
}
#endif

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) {
    if ((dividend | divisor) >> 32 == 0) {
        return __udivsi3((uint32_t)dividend, (uint32_t)divisor);
    }
    uint64_t quotient = 0, place = 1;
    for (; divisor < dividend && (int64_t)divisor > 0; divisor <<= 1) {
        place <<= 1;
    }
    for (; place; divisor >>= 1, place >>= 1) {
        if (dividend >= divisor) {
            dividend -= divisor;
            quotient |= place;
        }
    }
    return quotient;
}

static uint64_t size_of(int64_t value) {
    return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

int64_t __divdi3(int64_t dividend, int64_t divisor) {
    uint64_t quotient = __udivdi3(size_of(dividend), size_of(divisor));
    return (int64_t)((dividend < 0) != (divisor < 0) ? -quotient : quotient);
}
