// IT++'s turbo codec with the interleaver that it is given, as a second opinion.
//
// Usage: itpp_turbo METRIC SCALE ITERATIONS K
// Input is the interleaver, then for each frame K bits and the log-likelihood ratios of K + 3
// rows. Output is a line a frame: those rows as IT++ encodes the bits, then the K bits that it
// decodes.
#include <iostream>
#include <string>

#include <itpp/comm/turbo.h>

constexpr int TAIL = 3;

template <typename T> static itpp::Vec<T> read_values(int count) {
    itpp::Vec<T> values(count);
    for (int i = 0; i < count; i++) {
        std::cin >> values(i);
    }
    return values;
}

static void print_encoded(itpp::Turbo_Codec &codec, const itpp::bvec &bits) {
    itpp::bvec systematic, unsent;
    itpp::bmat first, second;
    codec.encode_block(bits, systematic, unsent, first, second);
    for (int row = 0; row < systematic.size(); row++) {
        std::cout << systematic(row) << first(row, 0) << second(row, 0);
    }
}

static void print_decoded(itpp::Turbo_Codec &codec, const itpp::vec &llrs) {
    itpp::mat columns = itpp::reshape(llrs, 3, llrs.size() / 3).transpose();
    itpp::bmat by_iteration;
    int iterations = 0;
    codec.decode_block(columns.get_col(0), itpp::zeros(columns.rows()), columns.get_cols(1, 1),
                       columns.get_cols(2, 2), by_iteration, iterations);
    for (int i = 0; i < by_iteration.cols(); i++) {
        std::cout << by_iteration(iterations - 1, i);
    }
}

int main(int argc, char **argv) {
    if (argc != 5) {
        return 2;
    }
    int k = std::stoi(argv[4]);
    itpp::ivec polynomials(2);
    polynomials(0) = 013;
    polynomials(1) = 015;
    itpp::Turbo_Codec codec;
    codec.set_parameters(polynomials, polynomials, TAIL + 1, read_values<int>(k),
                         std::stoi(argv[3]), argv[1], std::stod(argv[2]));
    codec.set_scaling_factor(1);
    while (!(std::cin >> std::ws).eof()) {
        print_encoded(codec, itpp::to_bvec(read_values<int>(k)));
        print_decoded(codec, read_values<double>(3 * (k + TAIL)));
        std::cout << '\n';
    }
}
