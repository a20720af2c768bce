#include <stddef.h>
#include <stdio.h>

enum sheen_kind { SHEEN_BOOL, SHEEN_SIGNED, SHEEN_UNSIGNED, SHEEN_REAL, SHEEN_ENUM, SHEEN_RECORD, SHEEN_ARRAY };

/* A constructor of an enumeration, a field of a record, or the element of an array. */
struct sheen_part {
    const char *name;
    size_t offset;
    const struct sheen_type *type;
};

struct sheen_type {
    enum sheen_kind kind;
    size_t size;
    size_t count; /* of parts, of constructors, or of bits */
    const struct sheen_part *parts;
};

/* An input or an output. It is present when the port `tested` is, and holds `tag`; or always, if that is -1. */
struct sheen_port {
    const char *name;
    const struct sheen_type *type;
    void *place;
    long tested;
    unsigned long tag;
    /* Whether it is a `const` input. */
    int constant;
};

struct sheen_node {
    const struct sheen_port *ports;
    size_t inputs;
    size_t outputs;
    void (*reset)(void);
    void (*step)(void);
};

/* Runs a node on a CSV trace of its inputs, and writes one of its outputs. Returns 0, or 2 after a message. */
int sheen_run(const struct sheen_node *node, FILE *in, FILE *out);
