
/* The headers that generated code has: a function that clashes with them is refused here, and is no finding there. */
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* It is POSIX's, so strict C does not declare it. */
FILE *fdopen(int, const char *);

static FILE *sheen_replies;
static void sheen_serve(uint64_t sheen_number);

uint64_t sheen_get_word(void)
{
    uint64_t word;
    if (fread(&word, sizeof word, 1, stdin) != 1)
        exit(0);
    return word;
}

double sheen_get_real(void)
{
    const uint64_t word = sheen_get_word();
    double real;
    memcpy(&real, &word, sizeof real);
    return real;
}

void sheen_put_word(uint64_t word)
{
    fwrite(&word, sizeof word, 1, sheen_replies);
}

void sheen_put_real(double real)
{
    fwrite(&real, sizeof real, 1, sheen_replies);
}

int main(void)
{
    if (!(sheen_replies = fdopen(0, "w")))
        return 2;
    for (;;) {
        sheen_serve(sheen_get_word());
        fflush(stdout);
        fflush(sheen_replies);
    }
}
