#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Numbers as text. It is all done with integers, so neither the C library nor an option for floats has a say. */

/* A natural number, in base 2^32 from the lowest limb on. Its highest is not zero. */
struct sheen_natural {
    uint32_t *limbs;
    size_t count, room;
};

/* The number at hand is above / below. The other two are for its neighbours. */
static struct sheen_natural sheen_above, sheen_below, sheen_margin, sheen_reach;

static void *sheen_grow(void *old, size_t bytes)
{
    void *grown = realloc(old, bytes);
    if (!grown) {
        fputs("error: out of memory\n", stderr);
        exit(2);
    }
    return grown;
}

/* Puts `carry` above the limbs that `a` has. */
static void sheen_extend(struct sheen_natural *a, uint64_t carry)
{
    for (; carry; carry >>= 32) {
        if (a->count == a->room)
            a->limbs = sheen_grow(a->limbs, (a->room = 2 * a->room + 40) * sizeof *a->limbs);
        a->limbs[a->count++] = (uint32_t)carry;
    }
}

static void sheen_set(struct sheen_natural *a, uint64_t value)
{
    a->count = 0;
    sheen_extend(a, value);
}

/* a = a * factor + carry */
static void sheen_times(struct sheen_natural *a, uint32_t factor, uint64_t carry)
{
    for (size_t n = 0; n < a->count; n++, carry >>= 32)
        a->limbs[n] = (uint32_t)(carry += (uint64_t)a->limbs[n] * factor);
    sheen_extend(a, carry);
}

/* Multiplies by a power of `base`, if the power is positive. */
static void sheen_scale(struct sheen_natural *a, uint32_t base, int64_t power)
{
    while (power > 0) {
        uint32_t factor = 1;
        for (; power > 0 && factor < 1ul << 28; power--)
            factor *= base;
        sheen_times(a, factor, 0);
    }
}

static int sheen_compare(const struct sheen_natural *a, const struct sheen_natural *b)
{
    size_t n = a->count;
    if (n != b->count)
        return n < b->count ? -1 : 1;
    while (n-- > 0)
        if (a->limbs[n] != b->limbs[n])
            return a->limbs[n] < b->limbs[n] ? -1 : 1;
    return 0;
}

/* Takes `b` from `a`, unless it is larger. Returns whether it did. */
static int sheen_take(struct sheen_natural *a, const struct sheen_natural *b)
{
    uint64_t borrow = 0;
    if (sheen_compare(a, b) < 0)
        return 0;
    for (size_t n = 0; n < a->count; n++) {
        uint64_t rest = (uint64_t)a->limbs[n] - (n < b->count ? b->limbs[n] : 0) - borrow;
        a->limbs[n] = (uint32_t)rest;
        borrow = rest >> 63;
    }
    while (a->count && !a->limbs[a->count - 1])
        a->count--;
    return 1;
}

static int sheen_lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

/* Whether two words are the same, but for letter case. */
static int sheen_alike(const char *a, const char *b)
{
    for (; *a && sheen_lower(*a) == sheen_lower(*b); a++)
        b++;
    return !*a && !*b;
}

/* Passes over a sign, which may be the minus of a word processor. Returns whether it is negative. */
static int sheen_sign(const char **text)
{
    size_t minus = **text == '-' ? 1 : strncmp(*text, "\xe2\x88\x92", 3) ? 0 : 3;
    *text += minus + (**text == '+');
    return minus > 0;
}

/* A decimal, apart from its digits. */
struct sheen_decimal {
    int negative;
    /* How many digits it has from the first that is not zero, and the power of ten that they are multiplied by. */
    int64_t digits, power;
    /* Whether it takes too many digits to be written out, and so to be an integer or a part of a fraction. */
    int vast;
};

/* Reads `-12.5e3`, and passes over it. Returns 0 if there is none. */
static int sheen_read_decimal(const char **text, struct sheen_natural *digits, struct sheen_decimal *decimal)
{
    int64_t written = 0, exponent = 0;
    int point = 0;
    decimal->negative = sheen_sign(text);
    decimal->digits = decimal->power = 0;
    sheen_set(digits, 0);
    for (; (**text >= '0' && **text <= '9') || (**text == '.' && !point++); ++*text)
        if (**text != '.') {
            sheen_times(digits, 10, (uint64_t)(**text - '0'));
            written++;
            decimal->digits += digits->count > 0;
            decimal->power -= point;
        }
    if (sheen_lower(**text) == 'e') {
        int negative = (++*text, sheen_sign(text));
        if (**text < '0' || **text > '9')
            return 0;
        for (; **text >= '0' && **text <= '9'; ++*text)
            exponent = exponent > INT32_MAX ? exponent : 10 * exponent + (**text - '0');
        decimal->power += negative ? -exponent : exponent;
    }
    decimal->vast = written + (decimal->power < 0 ? -decimal->power : decimal->power) > 316670;
    return written > 0;
}

/* Reads a decimal or a fraction of two, as above / below * 2^power, where above / below is zero, or else from 1 to below
   2. Beyond the range of every type, the power is only as far out. Returns 0 if it is no number. */
static int sheen_read_number(const char *text, int exact, int *negative, long *power)
{
    struct sheen_decimal top, bottom = {0, 1, 0, 0};
    int64_t size;
    sheen_set(&sheen_below, 1);
    if (!sheen_read_decimal(&text, &sheen_above, &top))
        return 0;
    if (text[strspn(text, " \t")] == '/') {
        text = strchr(text, '/') + 1;
        text += strspn(text, " \t");
        if (!sheen_read_decimal(&text, &sheen_below, &bottom) || !bottom.digits)
            return 0;
        exact = 1;
    }
    if (*text || (exact && (top.vast || bottom.vast)))
        return 0;
    /* Only a float has a zero with a sign. */
    *negative = top.negative != bottom.negative && (top.digits || !exact);
    *power = 0;
    size = top.digits + top.power - bottom.digits - bottom.power;
    if (!top.digits || size < -400 || size > 400) {
        *power = !top.digits ? 0 : size < 0 ? -2000 : 2000;
        sheen_set(&sheen_above, top.digits > 0);
        sheen_set(&sheen_below, 1);
        return 1;
    }
    sheen_scale(&sheen_above, 10, top.power - bottom.power);
    sheen_scale(&sheen_below, 10, bottom.power - top.power);
    /* This power is too high, and is brought down. */
    *power = (long)((size + 1) * 3322 / 1000 + 2);
    sheen_scale(&sheen_above, 2, -*power);
    sheen_scale(&sheen_below, 2, *power);
    for (; sheen_compare(&sheen_above, &sheen_below) < 0; --*power)
        sheen_times(&sheen_above, 2, 0);
    return 1;
}

/* The first bits of above / below. What is left is 1 if it is half of the last bit. */
static uint64_t sheen_quotient(long count)
{
    uint64_t bits = 0;
    for (; count > 0; count--) {
        bits = 2 * bits + (uint64_t)sheen_take(&sheen_above, &sheen_below);
        sheen_times(&sheen_above, 2, 0);
    }
    return bits;
}

/* Reads an integer of at most 64 bits and a sign, also as `3.0` or `1e3`. `1.000` may be a thousand, so it is none. */
static int sheen_read_integer(const char *text, int *negative, uint64_t *size)
{
    const char *point = strchr(text, '.');
    long power;
    if ((point && !strcmp(point, ".000")) || !sheen_read_number(text, 1, negative, &power) || power > 63)
        return 0;
    *size = sheen_quotient(power + 1);
    return !sheen_above.count;
}

/* Reads the bits of the nearest float of so many bytes. A number that is too large for it is no infinity. */
static int sheen_read_real(const char *text, size_t bytes, uint64_t *bits)
{
    const int width = bytes == 4 ? 23 : 52, bias = bytes == 4 ? 127 : 1023;
    const uint64_t infinity = (uint64_t)(2 * bias + 1) << width;
    const char *word = text;
    int negative = sheen_sign(&word);
    long power;
    if (sheen_alike(word, "inf") || sheen_alike(word, "infinity"))
        *bits = infinity;
    else if (sheen_alike(word, "nan"))
        *bits = infinity | (uint64_t)1 << (width - 1);
    else if (!sheen_read_number(text, 0, &negative, &power) || power > bias)
        return 0;
    else if (!sheen_above.count || power < -bias - width)
        *bits = 0;
    else {
        /* A subnormal number has fewer bits. In any other, the leading one adds to the exponent. */
        *bits = sheen_quotient(power > -bias ? width + 1 : width + bias + power);
        *bits += (uint64_t)(sheen_compare(&sheen_above, &sheen_below) + (int)(*bits & 1) > 0);
        *bits += power > -bias ? (uint64_t)(power + bias - 1) << width : 0;
        if (*bits >= infinity)
            return 0;
    }
    *bits |= (uint64_t)negative << (8 * bytes - 1);
    return 1;
}

/* Compares above + times * margin with below. */
static int sheen_compare_reach(uint32_t times)
{
    uint64_t carry = 0;
    size_t count = sheen_above.count > sheen_margin.count ? sheen_above.count : sheen_margin.count;
    sheen_set(&sheen_reach, 0);
    for (size_t n = 0; n < count; n++, carry >>= 32) {
        carry += n < sheen_above.count ? sheen_above.limbs[n] : 0;
        carry += n < sheen_margin.count ? (uint64_t)times * sheen_margin.limbs[n] : 0;
        sheen_extend(&sheen_reach, 1);
        sheen_reach.limbs[n] = (uint32_t)carry;
    }
    sheen_extend(&sheen_reach, carry);
    return sheen_compare(&sheen_reach, &sheen_below);
}

/* The fewest digits that read back as mantissa * 2^power, and of those the nearest, by Steele and White's method. The
   float below is half as far as the one above if `lopsided`. Returns the power of ten of the first digit. */
static int sheen_shortest(char *digits, uint64_t mantissa, long power, int lopsided)
{
    const uint32_t times = lopsided ? 2 : 1;
    const int even = !(mantissa & 1);
    int exponent, low, high;
    long size = power;
    for (uint64_t rest = mantissa; rest >>= 1;)
        size++;
    /* This exponent is too low, and is brought up. */
    exponent = (int)(size * 30103 / 100000 - 2);
    sheen_set(&sheen_above, 2 * times * mantissa);
    sheen_set(&sheen_below, 2 * times);
    sheen_set(&sheen_margin, 1);
    sheen_scale(&sheen_above, 2, power);
    sheen_scale(&sheen_margin, 2, power);
    sheen_scale(&sheen_below, 2, -power);
    sheen_scale(&sheen_above, 10, -exponent);
    sheen_scale(&sheen_margin, 10, -exponent);
    sheen_scale(&sheen_below, 10, exponent);
    for (; sheen_compare_reach(times) + even > 0; exponent++)
        sheen_times(&sheen_below, 10, 0);
    do {
        int digit = '0';
        sheen_times(&sheen_above, 10, 0);
        sheen_times(&sheen_margin, 10, 0);
        while (sheen_take(&sheen_above, &sheen_below))
            digit++;
        low = sheen_compare(&sheen_above, &sheen_margin) - even < 0;
        high = sheen_compare_reach(times) + even > 0;
        if (low && high) {
            sheen_times(&sheen_above, 2, 0);
            high = sheen_compare(&sheen_above, &sheen_below) >= 0;
        }
        *digits++ = (char)(digit + high);
    } while (!low && !high);
    *digits = 0;
    return exponent - 1;
}

/* Writes the float of so many bytes that has these bits, with an exponent if it is very large or very small. */
static void sheen_print_real(FILE *out, size_t bytes, uint64_t bits)
{
    const int width = bytes == 4 ? 23 : 52, bias = bytes == 4 ? 127 : 1023;
    const uint64_t one = (uint64_t)1 << width, fraction = bits & (one - 1);
    const long field = (long)(bits >> width) & (2 * bias + 1);
    const char *sign = bits >> (8 * bytes - 1) ? "-" : "";
    char digits[24] = "0";
    int exponent = 0, count;
    if (field == 2 * bias + 1) {
        fprintf(out, "%s%s", fraction ? "" : sign, fraction ? "nan" : "inf");
        return;
    }
    if (field)
        exponent = sheen_shortest(digits, one + fraction, field - bias - width, !fraction);
    else if (fraction)
        exponent = sheen_shortest(digits, fraction, 1 - bias - width, 0);
    count = (int)strlen(digits);
    fputs(sign, out);
    if (exponent < -4 || exponent >= 16) {
        fprintf(out, "%c%s%se%d", digits[0], count > 1 ? "." : "", digits + 1, exponent);
        return;
    }
    for (int n = exponent < 0 ? exponent : 0; n < count || n < exponent + 2; n++) {
        putc(n >= 0 && n < count ? digits[n] : '0', out);
        if (n == exponent)
            putc('.', out);
    }
}
