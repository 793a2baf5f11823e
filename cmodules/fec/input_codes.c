#include "fec/input_codes.h"

// Narrow input goes to the top bits, with a 1 after it.
pt_soft_t pt_soft_from_input(uint32_t byte, pt_input_t input, int32_t input_bits) {
    int32_t code = (int32_t)((2 * byte + 1) << (PT_INPUT_BITS - input_bits) >> 1);
    int32_t value = code & PT_INPUT_LIMIT;
    if (input == PT_INPUT_SIGNED) {
        value = (int8_t)byte;
    } else if (code & (PT_INPUT_LIMIT + 1)) {
        value = input == PT_INPUT_SIGN_MAGNITUDE ? -value : value - PT_INPUT_LIMIT - 1;
    }
    return (pt_soft_t)pt_limit(value, PT_INPUT_LIMIT);
}
