/* A program of a user's, written against the header that the release made of pump.lus. */
#include <stdio.h>

#include "pump.h"

#ifdef CHECKS
void sheen_check_failed(int check)
{
    printf("failed: %s\n", sheen_checks[check]);
}
#endif

/* These do not build unless the types are the same. */
static void (*const reset)(struct pump_state *) = pump_reset;
static void (*const step)(struct pump_state *, bool, const struct reading_type *, const struct array_i8_2 *, uint16_t,
                          enum mode_type *, int64_t *, struct reading_type *, struct array_i8_2 *, uint16_t *) = pump_step;

int main(void)
{
    struct pump_state pump;
    struct count_state count;
    const struct array_i8_2 limits = {{-128, 127}};
    int64_t ticks;
    int tick;

    reset(&pump);
    for (tick = 0; tick < 4; tick++) {
        const bool on = tick != 0;
        struct reading_type now, last;
        struct array_i8_2 swapped;
        enum mode_type mode;
        uint16_t extra;

        now.level = 0.25 * tick;
        now.valid = true;
        step(&pump, on, &now, &limits, 65535, &mode, &ticks, &last, &swapped, &extra);
        printf("%s %d %.2f %d %d\n", mode == mode__Off ? "Off" : mode == mode__Slow ? "Slow" : mode == mode__Fast ? "Fast" : "?",
               (int)ticks, last.level, swapped.at[0], on ? extra : -1);
    }
    count_reset(&count);
    count_step(&count, false, &ticks);
    printf("%d %d %d %d\n", (int)ticks, mode__Off, mode__Slow, mode__Fast);
    return 0;
}
