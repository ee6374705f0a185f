/* exp and log without branches or tables, so that a loop that calls them is vectorised. Each is
   good to two units in the last place, and neither checks its argument. */
#pragma once
#include <stdint.h>
#include <string.h>

#include "clones.h"

/* log 2 in two parts. The first has 32 bits, so that its multiples are exact. */
#define LOG_TWO_HIGH (2977044471.0 / 4294967296.0)
#define LOG_TWO_LOW 1.9082149292705877e-10
/* A small whole number added to this one, 1.5 * 2^52, lies in the low bits of the sum. */
#define SHIFTER 6755399441055744.0
#define BITS_OF_ONE UINT64_C(0x3FF0000000000000)

INLINED uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

INLINED double from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* For |x| <= 700. With x = k log 2 + r and |r| < 0.35, Taylor's series in r needs 14 terms. */
INLINED double plain_exp(double x) {
    double shifted = x * 1.4426950408889634 + SHIFTER, k = shifted - SHIFTER;
    double r = (x - k * LOG_TWO_HIGH) - k * LOG_TWO_LOW, r2 = r * r, r4 = r2 * r2;
    double low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
    double middle = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
    double high = (1. / 3628800 + r * (1. / 39916800))
                  + r2 * (1. / 479001600 + r * (1. / 6227020800));
    double series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
    return series * from_bits((bits_of(shifted) << 52) + BITS_OF_ONE);
}

/* For normal positive x. With x = 2^k (1 + f) and s = f / (2 + f), log(1 + f) = 2 atanh(s), and
   that is f - s (f - 2 s^2/3 - 2 s^4/5 - ...). k makes |s| < 0.172, which needs 10 terms. */
INLINED double plain_log(double x) {
    uint64_t biased = (bits_of(x) + (BITS_OF_ONE - bits_of(0.7071067811865476))) >> 52;
    double k = from_bits(bits_of(SHIFTER) + biased) - (SHIFTER + 1023);
    double f = from_bits(bits_of(x) - (biased << 52) + BITS_OF_ONE) - 1;
    double s = f / (2 + f), t = s * s, t2 = t * t, t4 = t2 * t2;
    double low = (2. / 3 + t * (2. / 5)) + t2 * (2. / 7 + t * (2. / 9));
    double middle = (2. / 11 + t * (2. / 13)) + t2 * (2. / 15 + t * (2. / 17));
    double series = t * (low + t4 * (middle + t4 * (2. / 19 + t * (2. / 21))));
    return k * LOG_TWO_HIGH + (f - (s * (f - series) - k * LOG_TWO_LOW));
}
