"""Sums without rounding, whose result therefore does not depend on the order of the terms.

The total is one long fixed-point number, held as 32-bit digits in 64-bit integers so that carries
can wait. Digit 0 counts units of 2 ** -1074, and the last entry counts terms that are not finite.
"""
from libc.stdint cimport int64_t, uint64_t

DIGITS = 68


def accumulate(const double[::1] values, int64_t[::1] digits):
    cdef const uint64_t *bits = <const uint64_t *> &values[0]
    cdef uint64_t one = 1, low_half = (one << 32) - 1, mantissa, rest
    cdef int64_t n, exponent, sign, digit, shift, last = digits.shape[0] - 1
    for n in range(values.shape[0]):
        exponent, mantissa = bits[n] >> 52 & 2047, bits[n] & ((one << 52) - 1)
        if exponent == 2047:
            digits[last] += 1
            continue
        if exponent:
            exponent, mantissa = exponent - 1, mantissa | one << 52
        sign, digit, shift = 1 - 2 * <int64_t> (bits[n] >> 63), exponent >> 5, exponent & 31
        rest = mantissa >> (32 - shift)
        digits[digit] += sign * <int64_t> (mantissa << shift & low_half)
        digits[digit + 1] += sign * <int64_t> (rest & low_half)
        digits[digit + 2] += sign * <int64_t> (rest >> 32)
    for digit in range(last - 1):
        digits[digit + 1] += digits[digit] >> 32
        digits[digit] &= low_half
