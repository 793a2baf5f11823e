// What MicroPython expects every port to declare.
#include "shared/runtime/interrupt_char.h"

#define mp_hal_ticks_cpu mp_hal_ticks_us
