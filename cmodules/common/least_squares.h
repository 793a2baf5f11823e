// Solves a least-squares fit from its sums of products. They are the upper triangle of a square
// matrix, row by row, whose last column belongs to the value that is fitted.
#pragma once

#include "common/fixed.h"

#define PT_WEIGHT_SHIFT 12
#define PT_FACTOR_SHIFT 16

// One step of Gaussian elimination. Take the pivots in order.
static inline void pt_eliminate(int columns, void *matrix, int pivot) {
    int32_t *above = (int32_t *)matrix + pivot * columns, *cells = above;
    above[pivot] = pt_max(above[pivot], 1);
    for (int row = pivot + 1; row < columns; row++) {
        int64_t factor = (int64_t)above[row] * (1 << PT_FACTOR_SHIFT) / above[pivot];
        factor = pt_limit64(factor, 1 << 24);
        cells += columns;
        for (int column = row; column < columns; column++) {
            int64_t explained = factor * above[column] >> PT_FACTOR_SHIFT;
            cells[column] = pt_limit64(cells[column] - explained, 1 << 30);
        }
    }
}

// The weights of the first `terms`, once those are eliminated. None exceeds 16.
static inline void pt_substitute(int columns, const void *matrix, int terms, int32_t *weights) {
    for (int row = terms - 1; row >= 0; row--) {
        const int32_t *cells = (const int32_t *)matrix + row * columns;
        int64_t rest = (int64_t)cells[columns - 1] * (1 << PT_WEIGHT_SHIFT);
        for (int column = row + 1; column < terms; column++) {
            rest -= (int64_t)cells[column] * weights[column];
        }
        weights[row] = pt_limit64(rest / cells[row], 16 << PT_WEIGHT_SHIFT);
    }
}
