"""Usage: micropython correct_word.py

Mends a POCSAG codeword with the native module alone. It needs only `pagetra_kernels.mpy`.
"""

from array import array

import pagetra_kernels

words = array("I", [0x7A89C197 ^ 0x00100400])  # the idle word, with two wrong bits
pagetra_kernels.bch_correct(words)
print(hex(words[0]))
