// Times IT++'s turbo decoder on the TEDS code, with no early stop.
// Usage: PROGRAM RUNS BLOCKS K ITERATIONS C < K uint16 of the interleaver, then a byte a soft bit
// C is the input units to a nat for log-MAP, or 0 for max-log-MAP.
#include <algorithm>
#include <cstdint>
#include <ctime>
#include <iostream>
#include <limits>
#include <string>
#include <vector>

#include <itpp/comm/turbo.h>

constexpr int TAIL = 3;
constexpr double EXTRINSIC_SCALE = 23.0 / 32; // as pagetra's

struct Block {
    itpp::vec systematic;
    itpp::mat first_parity, second_parity;
    itpp::bmat bits_by_iteration;
};

template <typename Stored, typename Wanted> static itpp::Vec<Wanted> read_values(int count) {
    std::vector<Stored> stored(count);
    std::cin.read(reinterpret_cast<char *>(stored.data()), count * sizeof(Stored));
    itpp::Vec<Wanted> values(count);
    std::copy(stored.begin(), stored.end(), values._data());
    return values;
}

static Block read_block(int rows, int units_a_nat) {
    itpp::mat columns = itpp::reshape(read_values<int8_t, double>(3 * rows), 3, rows).transpose();
    columns /= units_a_nat;
    return {columns.get_col(0), columns.get_cols(1, 1), columns.get_cols(2, 2), {}};
}

int main(int argc, char **argv) {
    if (argc != 6) {
        return 2;
    }
    int runs = std::stoi(argv[1]), k = std::stoi(argv[3]), iterations = std::stoi(argv[4]);
    int units_a_nat = std::stoi(argv[5]);
    itpp::ivec polynomials(2);
    polynomials(0) = 013;
    polynomials(1) = 015;
    itpp::Turbo_Codec codec;
    codec.set_parameters(polynomials, polynomials, TAIL + 1, read_values<uint16_t, int>(k),
                         iterations, units_a_nat ? "TABLE" : "LOGMAX",
                         units_a_nat ? 1 : EXTRINSIC_SCALE, false);
    codec.set_scaling_factor(1);
    std::vector<Block> blocks(std::stoi(argv[2]));
    std::generate(blocks.begin(), blocks.end(),
                  [=] { return read_block(k + TAIL, std::max(units_a_nat, 1)); });

    itpp::vec unsent = itpp::zeros(k + TAIL);
    std::clock_t best = std::numeric_limits<std::clock_t>::max();
    for (int run = 0, used = 0; run < runs; run++) {
        std::clock_t start = std::clock();
        for (Block &block : blocks) {
            codec.decode_block(block.systematic, unsent, block.first_parity, block.second_parity,
                               block.bits_by_iteration, used);
        }
        best = std::min(best, std::clock() - start);
    }
    std::cout << double(best) / CLOCKS_PER_SEC << '\n';
    for (const Block &block : blocks) {
        for (int i = 0; i < k; i++) {
            std::cout << block.bits_by_iteration(iterations - 1, i);
        }
    }
}
