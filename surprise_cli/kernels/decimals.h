/* Numbers to decimal text and back. Writers may touch up to SPARE_BYTES past what they write. */
#pragma once
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Digits are handled eight at a time, with the first in the lowest byte."
#endif

enum { MOST_POWER = 324, LONGEST_NUMBER = 25, SPARE_BYTES = 64 };
#define EIGHT_ZEROS 0x3030303030303030ULL
#define HIDDEN_BIT (1ULL << 52)

typedef unsigned __int128 uint128;

/* The first 128 bits of each power of ten, rounded up, as a low and a high word. */
static uint64_t powers_of_ten[2 * MOST_POWER + 1][2];

/* The upper 128 bits of the product of `factor` and the first bits of 10^power. */
static inline uint128 times_power(uint64_t factor, int power) {
    const uint64_t *words = powers_of_ten[power + MOST_POWER];
    return (uint128)words[1] * factor + ((uint128)words[0] * factor >> 64);
}

static inline int log2_of_power(int power) { return power * 1741647 >> 19; }

/* Writing */

/* The digits of a number below 10^8, one in each byte. Each step halves all groups at once. */
static inline uint64_t eight_digits(uint64_t number) {
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t high = fours * 10486 >> 20 & 0x0000007F0000007FULL;
    uint64_t twos = high | (fours - 100 * high) << 16;
    high = twos * 103 >> 10 & 0x000F000F000F000FULL;
    return high | (twos - 10 * high) << 8;
}

/* Of eight digits. The last one always counts as a digit, so that 0 is spelled. */
static inline int leading_zeros(uint64_t digits) {
    return __builtin_ctzll(digits | 1ULL << 56) / 8;
}

/* Of eight digits that are not all 0. */
static inline int trailing_zeros(uint64_t digits) { return __builtin_clzll(digits) / 8; }

static inline char *write_digits(char *out, uint64_t digits, int count) {
    digits |= EIGHT_ZEROS;
    memcpy(out, &digits, 8);
    return out + count;
}

static inline char *write_short(char *out, uint64_t number) {
    uint64_t digits = eight_digits(number);
    int zeros = leading_zeros(digits);
    return write_digits(out, digits >> 8 * zeros, 8 - zeros);
}

static char *write_long(char *out, uint64_t number) {
    uint64_t upper = number / 100000000;
    out = upper < 100000000 ? write_short(out, upper) : write_long(out, upper);
    return write_digits(out, eight_digits(number % 100000000), 8);
}

static inline char *write_integer(char *out, int64_t number) {
    uint64_t size = number < 0 ? -(uint64_t)number : (uint64_t)number;
    *out = '-';
    out += number < 0;
    return size < 100000000 ? write_short(out, size) : write_long(out, size);
}

/* The whole part of the product, made odd if it has a fraction. */
static inline uint64_t rounded_to_odd(uint64_t factor, int power) {
    uint128 product = times_power(factor, power);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

/* The decimal with the fewest digits that reads back as the positive double `bits`, and of those
   the nearest, as the result times 10^power. It may end in zeros. This is Giulietti's Schubfach. */
static inline uint64_t shortest_decimal(uint64_t bits, int *power) {
    uint64_t fraction = bits % HIDDEN_BIT, biased = bits >> 52;
    uint64_t whole = biased ? fraction | HIDDEN_BIT : fraction, is_odd = whole & 1;
    int binary = (biased ? (int)biased : 1) - 1075, is_lopsided = !fraction && biased > 1;
    *power = (binary * 1262611 - is_lopsided * 524031) >> 22;
    int shift = binary + log2_of_power(-*power) + 1;
    /* The number and the ends of what rounds to it, in quarters of 10^power. */
    uint64_t exact = rounded_to_odd(4 * whole << shift, -*power);
    uint64_t low = rounded_to_odd((4 * whole - 2 + is_lopsided) << shift, -*power) + is_odd;
    uint64_t high = rounded_to_odd((4 * whole + 2) << shift, -*power) - is_odd;
    uint64_t below = exact / 4, tens = below / 10 * 10;
    int ten_fits = low <= 4 * tens, next_ten_fits = 4 * tens + 40 <= high;
    int fits = low <= 4 * below, next_fits = 4 * below + 4 <= high;
    int next_is_nearer = exact + (below & 1) > 4 * below + 2;
    uint64_t longer = below + (next_fits & ((!fits) | next_is_nearer));
    return (below >= 10) & (ten_fits != next_ten_fits) ? tens + 10 * next_ten_fits : longer;
}

/* As Arrow spells a double: with an exponent below 1e-6 and from 1e10 on. */
static inline char *write_double(char *out, double number) {
    uint64_t bits;
    memcpy(&bits, &number, 8);
    if (number != number) return (char *)memcpy(out, "nan", 3) + 3;
    *out = '-';
    out += bits >> 63;
    bits &= INT64_MAX;
    if (!bits) return write_digits(out, 0, 1);
    if (bits >> 52 == 2047) return (char *)memcpy(out, "inf", 3) + 3;

    int power;
    uint64_t decimal = shortest_decimal(bits, &power), upper = decimal / 100000000;
    uint64_t top = upper / 100000000, middle = eight_digits(upper % 100000000);
    uint64_t bottom = eight_digits(decimal % 100000000);
    char padded[48] = {'0' + top};
    write_digits(write_digits(padded + 1, middle, 8), bottom, 8);
    int first = top ? 0 : middle ? 1 + leading_zeros(middle) : 9 + leading_zeros(bottom);
    int end = bottom ? 17 - trailing_zeros(bottom) : middle ? 9 - trailing_zeros(middle) : 1;
    const char *digits = padded + first;
    int count = end - first, exponent = 16 - first + power;

    if (-6 <= exponent && exponent < 0) {
        memcpy(out, "0.000000", 8);
        return (char *)memcpy(out + 1 - exponent, digits, 17) + count;
    }
    int is_plain = 0 <= exponent && exponent < 10, point = is_plain ? exponent + 1 : 1;
    memcpy(out, digits, 16);
    out[point] = '.';
    memcpy(out + point + 1, digits + point, 16);
    out += count > point ? count + 1 : point;
    if (is_plain) return out;
    memcpy(out, exponent < 0 ? "e-" : "e+", 2);
    return write_short(out + 2, exponent < 0 ? -exponent : exponent);
}

/* Reading. The text has a line end before `end`. Each function returns where its number ends, or
   NULL for all that it is not sure of. */

/* Append a run of digits to `number`, which may overflow. */
static inline const char *read_digits(const char *at, const char *end, uint64_t *number) {
    static const uint64_t scales[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8};
    for (uint64_t digits; end - at >= 8;) {
        memcpy(&digits, at, 8);
        digits ^= EIGHT_ZEROS;
        uint64_t others = (digits | (digits + 0x7676767676767676ULL)) & 0x8080808080808080ULL;
        int count = others ? __builtin_ctzll(others) / 8 : 8;
        digits = digits << (32 - 4 * count) << (32 - 4 * count);
        digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FFULL;
        digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFFULL;
        *number = *number * scales[count] + (uint32_t)(digits * 10000 + (digits >> 32));
        at += count;
        if (others) return at;
    }
    for (; '0' <= *at && *at <= '9'; at++) *number = *number * 10 + (*at - '0');
    return at;
}

static inline const char *read_integer(const char *at, const char *end, int64_t *number) {
    int is_negative = *at == '-';
    uint64_t size = 0;
    const char *first = at + is_negative;
    at = read_digits(first, end, &size);
    *number = is_negative ? -size : size;
    return first < at && at - first <= 18 ? at : NULL;
}

/* The nearest double, by one multiplication (Eisel and Lemire). */
static inline const char *read_double(const char *at, const char *end, double *number) {
    uint64_t is_negative = *at == '-', decimal = 0, bits = 0;
    const char *first = at + is_negative;
    if ((at = read_digits(first, end, &decimal)) == first) return NULL;
    int64_t count = at - first, power = 0, exponent;
    if (*at == '.') {
        const char *fraction = at + 1;
        if ((at = read_digits(fraction, end, &decimal)) == fraction) return NULL;
        count += at - fraction;
        power = fraction - at;
    }
    for (; count > 19; first++) { /* Only leading zeros may be too many. */
        if (*first != '0' && *first != '.') return NULL;
        count -= *first == '0';
    }
    if (*at == 'e') {
        at += 1 + (at[1] == '+' && at[2] != '-');
        if (!(at = read_integer(at, end, &exponent))) return NULL;
        power += exponent;
    }
    if (power < -MOST_POWER || power > MOST_POWER) return NULL;
    if (decimal) {
        int zeros = __builtin_clzll(decimal);
        uint128 product = times_power(decimal << zeros, power);
        uint64_t high = product >> 64;
        int spare = 10 + (high >> 63), biased = log2_of_power(power) + spare - zeros + 1076;
        uint64_t half = 1ULL << (spare - 1);
        /* The product is off by less than 1, which matters only halfway between two doubles. */
        int is_halfway = (high & (2 * half - 1)) == half && (uint64_t)product <= 1;
        if (is_halfway || biased < 1 || biased > 2045) return NULL;
        bits = ((uint64_t)(biased - 1) << 52) + ((high >> (spare - 1)) + 1) / 2;
    }
    bits |= is_negative << 63;
    memcpy(number, &bits, 8);
    return at;
}
