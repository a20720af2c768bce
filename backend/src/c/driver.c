
/* A scalar of a port, which is a column of the trace. */
struct sheen_column {
    char *name;
    const struct sheen_type *type;
    char *place;
    size_t port;
    size_t cell;
    /* For a `const` input: whether it has had a value, and which. */
    int seen;
    uint64_t first;
};

struct sheen_trace {
    const struct sheen_node *node;
    struct sheen_column *columns;
    size_t count, inputs;
    char *text;
    size_t capacity;
    char **cells;
    size_t width, room;
    unsigned long line;
    /* Whether the last line ended with a carriage return, and why it cannot be read, if it cannot. */
    int after_return;
    const char *flaw;
};

static int sheen_fail(const struct sheen_trace *trace, const char *column, const char *why)
{
    fprintf(stderr, "error: line %lu, column `%s`: %s\n", trace->line, column, why);
    return 2;
}

static void sheen_add_columns(struct sheen_trace *trace, const char *stem, const char *suffix,
                              const struct sheen_type *type, char *place, size_t port)
{
    char *name = strcat(strcpy(sheen_grow(0, strlen(stem) + strlen(suffix) + 1), stem), suffix);
    if (type->kind != SHEEN_ARRAY && type->kind != SHEEN_RECORD) {
        struct sheen_column column = {name, type, place, port, 0, 0, 0};
        if ((trace->count & (trace->count - 1)) == 0)
            trace->columns = sheen_grow(trace->columns, (2 * trace->count + 1) * sizeof column);
        trace->columns[trace->count++] = column;
        return;
    }
    for (size_t n = 0; n < type->count; n++) {
        char index[32];
        const struct sheen_part *part = &type->parts[type->kind == SHEEN_ARRAY ? 0 : n];
        sprintf(index, "[%lu]", (unsigned long)n);
        sheen_add_columns(trace, name, part->name ? part->name : index, part->type,
                          place + (part->name ? part->offset : n * part->type->size), port);
    }
    free(name);
}

/* The text of a line after the mark of a comment, if it has one. */
static const char *sheen_comment(const char *line)
{
    line += strspn(line, " \t");
    if (*line == '#' || *line == '%')
        return line + 1;
    return (*line == '-' || *line == '/') && line[1] == *line ? line + 2 : 0;
}

/* Cuts the spaces off a cell, which ends before `end`, and a pair of quotes. */
static char *sheen_trim(char *cell, char *end)
{
    for (int quoted = 0;; quoted = 1, cell++, end--) {
        while (end > cell && (end[-1] == ' ' || end[-1] == '\t'))
            end--;
        *end = 0;
        cell += strspn(cell, " \t");
        if (quoted || end - cell < 2 || (*cell != '"' && *cell != '\'') || end[-1] != *cell)
            return cell;
    }
}

/* Splits the next line that is neither blank nor a comment into trimmed cells. Returns 0 at the end of the file. */
static int sheen_read_line(struct sheen_trace *trace, FILE *in)
{
    size_t length;
    char *cell;
    const char *comment;
    do {
        int c;
        trace->line++;
        for (length = 0;; length++) {
            if (length == trace->capacity)
                trace->text = sheen_grow(trace->text, trace->capacity = 2 * length + 64);
            if ((c = getc(in)) == '\n' && trace->after_return)
                c = getc(in);
            if ((trace->after_return = c == '\r') || c == EOF || c == '\n')
                break;
            if (!c)
                trace->flaw = "it has a zero byte: save the trace as UTF-8";
            trace->text[length] = (char)c;
        }
        trace->text[length] = 0;
        if (c == EOF && length == 0)
            return 0;
        cell = trace->text + (trace->line > 1 || strncmp(trace->text, "\xef\xbb\xbf", 3) ? 0 : 3);
        comment = sheen_comment(cell);
    } while (!trace->flaw && (comment ? !*comment || *comment == ' ' : !cell[strspn(cell, " \t,;\"")]));
    if (comment && !trace->flaw)
        trace->flaw = "this may be a comment or a row: put a space after its mark, or quote its first cell";
    for (trace->width = 0; cell; trace->width++) {
        char *comma = strchr(cell, ',');
        char *end = comma ? comma : cell + strlen(cell);
        size_t quotes = 0;
        for (const char *c = cell; c < end; c++)
            quotes += *c == '"';
        if (quotes % 2 == 1)
            trace->flaw = "a quoted cell has a comma or a line break, which this driver does not read";
        if (trace->width == trace->room)
            trace->cells = sheen_grow(trace->cells, (trace->room = 2 * trace->room + 8) * sizeof cell);
        trace->cells[trace->width] = sheen_trim(cell, end);
        cell = comma ? comma + 1 : 0;
    }
    return 1;
}

static uint64_t sheen_load(const void *place, size_t size)
{
    union { uint8_t u8; uint16_t u16; uint32_t u32; uint64_t u64; } bits;
    memcpy(&bits, place, size);
    return size == 1 ? bits.u8 : size == 2 ? bits.u16 : size == 4 ? bits.u32 : bits.u64;
}

static void sheen_store(void *place, size_t size, uint64_t value)
{
    uint8_t u8 = (uint8_t)value;
    uint16_t u16 = (uint16_t)value;
    uint32_t u32 = (uint32_t)value;
    memcpy(place, size == 1 ? (void *)&u8 : size == 2 ? (void *)&u16 : size == 4 ? (void *)&u32 : (void *)&value, size);
}

/* The constructor with this name, or else the only one that has it in other letter case, or else none of them. */
static size_t sheen_constructor(const struct sheen_type *type, const char *name)
{
    size_t found = 0, alike = 0;
    for (size_t n = 0; n < type->count; n++) {
        if (!strcmp(name, type->parts[n].name))
            return n;
        if (sheen_alike(name, type->parts[n].name)) {
            found = n;
            alike++;
        }
    }
    return alike == 1 ? found : type->count;
}

/* Reads a cell into its column. Returns 0 if it is no value of that type. */
static int sheen_parse(const struct sheen_column *column, const char *text)
{
    static const char *const truths[] = {"false", "true", "f", "t", "ff", "tt", "0", "1"};
    const struct sheen_type *type = column->type;
    uint64_t value = 0, most;
    int negative;
    switch (type->kind) {
    case SHEEN_BOOL:
        while (!sheen_alike(text, truths[value]))
            if (++value == sizeof truths / sizeof *truths)
                return 0;
        value %= 2;
        break;
    case SHEEN_ENUM:
        if ((value = sheen_constructor(type, text)) == type->count)
            return 0;
        break;
    case SHEEN_REAL:
        if (!sheen_read_real(text, type->size, &value))
            return 0;
        break;
    default:
        most = UINT64_MAX >> (64 - type->count);
        if (!sheen_read_integer(text, &negative, &value))
            return 0;
        if (type->kind == SHEEN_SIGNED ? value > most / 2 + (uint64_t)negative : negative || value > most)
            return 0;
        value = negative ? 0 - value : value;
    }
    sheen_store(column->place, type->size, value);
    return 1;
}

static void sheen_print(FILE *out, const struct sheen_column *column)
{
    const struct sheen_type *type = column->type;
    uint64_t value = sheen_load(column->place, type->size), sign = (uint64_t)1 << (8 * type->size - 1);
    if (type->kind == SHEEN_BOOL)
        fputs(value ? "true" : "false", out);
    else if (type->kind == SHEEN_ENUM)
        fputs(value < type->count ? type->parts[value].name : "?", out);
    else if (type->kind == SHEEN_REAL)
        sheen_print_real(out, type->size, value);
    else if (type->kind == SHEEN_SIGNED && value >= sign)
        fprintf(out, "-%llu", (unsigned long long)(sign - (value - sign)));
    else
        fprintf(out, "%llu", (unsigned long long)value);
}

/* Whether the clock of a port ticks, at a tick where the node is active. */
static int sheen_ticks(const struct sheen_node *node, size_t port)
{
    const struct sheen_port *tested;
    if (node->ports[port].tested < 0)
        return 1;
    tested = &node->ports[node->ports[port].tested];
    return sheen_ticks(node, (size_t)node->ports[port].tested)
        && sheen_load(tested->place, tested->type->size) == node->ports[port].tag;
}

static int sheen_is_absent(const char *cell)
{
    return cell[0] == 0 || strcmp(cell, "_") == 0;
}

/* Whether the line that has been read cannot be, which is then said. */
static int sheen_is_flawed(const struct sheen_trace *trace)
{
    if (trace->flaw)
        fprintf(stderr, "error: line %lu: %s\n", trace->line, trace->flaw);
    return trace->flaw != 0;
}

/* Whether a `const` input has another value than it first had. All NaNs are alike. */
static int sheen_has_changed(struct sheen_column *column)
{
    const size_t size = column->type->size;
    uint64_t value = sheen_load(column->place, size), unsigned_part = value & UINT64_MAX >> (65 - 8 * size);
    if (column->type->kind == SHEEN_REAL && unsigned_part > (size == 4 ? 0x7f800000u : UINT64_C(0x7ff) << 52))
        value = unsigned_part;
    if (!column->seen)
        column->first = value;
    column->seen = 1;
    return value != column->first;
}

static int sheen_read_header(struct sheen_trace *trace, FILE *in)
{
    size_t cell = 0;
    if (!sheen_read_line(trace, in)) {
        fputs("error: there is no header: begin with a line of names\n", stderr);
        return 2;
    }
    if (sheen_is_flawed(trace))
        return 2;
    /* Each search starts where the last one ended, since the columns are mostly in order. */
    for (size_t n = 0; n < trace->inputs; n++) {
        size_t tried = 0;
        for (; tried < trace->width && strcmp(trace->cells[cell], trace->columns[n].name); tried++)
            cell = (cell + 1) % trace->width;
        if (tried == trace->width)
            return sheen_fail(trace, trace->columns[n].name, "the header lacks it");
        trace->columns[n].cell = cell;
    }
    /* Only a header with cells to spare can have a name twice. */
    for (size_t n = 0; trace->width > trace->inputs && n < trace->inputs; n++)
        for (cell = 0; cell < trace->width; cell++)
            if (cell != trace->columns[n].cell && !strcmp(trace->cells[cell], trace->columns[n].name))
                return sheen_fail(trace, trace->columns[n].name, "the header has it twice");
    return 0;
}

/* One tick, on the line that has been read. Where every input is absent, the node does not run. */
static int sheen_tick(struct sheen_trace *trace, size_t width, FILE *out)
{
    int active = trace->inputs == 0;
    if (sheen_is_flawed(trace))
        return 2;
    while (trace->width > width && !*trace->cells[trace->width - 1])
        trace->width--;
    for (size_t n = 0; n < trace->inputs; n++) {
        const struct sheen_column *column = &trace->columns[n];
        if (column->cell >= trace->width || trace->width > width)
            return sheen_fail(trace, column->name, "the line does not have as many cells as the header");
        if (sheen_is_absent(trace->cells[column->cell]))
            memset(column->place, 0, column->type->size);
        else if (sheen_parse(column, trace->cells[column->cell]))
            active = 1;
        else
            return sheen_fail(trace, column->name, "this is no value of its type");
    }
    for (size_t n = 0; active && n < trace->inputs; n++) {
        struct sheen_column *column = &trace->columns[n];
        int absent = sheen_is_absent(trace->cells[column->cell]);
        if (sheen_ticks(trace->node, column->port) == absent)
            return sheen_fail(trace, column->name, absent ? "it has no value, but its clock ticks" : "it has a value, but its clock does not tick");
        if (!absent && trace->node->ports[column->port].constant && sheen_has_changed(column))
            return sheen_fail(trace, column->name, "it is `const`, but its value changes");
    }
    if (active)
        trace->node->step();
    for (size_t n = trace->inputs; n < trace->count; n++) {
        if (n > trace->inputs)
            putc(',', out);
        if (active && sheen_ticks(trace->node, trace->columns[n].port))
            sheen_print(out, &trace->columns[n]);
        else
            putc('_', out);
    }
    return 0;
}

/* The tick that is being computed. */
static unsigned long sheen_now;

int sheen_run(const struct sheen_node *node, FILE *in, FILE *out)
{
    struct sheen_trace trace = {node, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
    /* Behind a pipe or a terminal, someone may be waiting for each tick. */
    int status, interactive = ftell(in) < 0;
    size_t width;
    for (size_t port = 0; port < node->inputs + node->outputs; port++) {
        sheen_add_columns(&trace, node->ports[port].name, "", node->ports[port].type, node->ports[port].place, port);
        if (port < node->inputs)
            trace.inputs = trace.count;
    }
    status = sheen_read_header(&trace, in);
    /* A comma at the end of the header adds no column. */
    for (width = trace.width; width > 0 && !*trace.cells[width - 1];)
        width--;
    for (size_t n = trace.inputs; !status && n < trace.count; n++)
        fprintf(out, "%s%s", n > trace.inputs ? "," : "", trace.columns[n].name);
    if (!status)
        fputs(node->outputs ? "\n" : "tick\n", out);
    node->reset();
    for (sheen_now = 0; !status && !(interactive && fflush(out)) && sheen_read_line(&trace, in); sheen_now++) {
        status = sheen_tick(&trace, width, out);
        if (!status && !node->outputs)
            fprintf(out, "%lu", sheen_now);
        if (!status)
            putc('\n', out);
    }
    for (size_t n = 0; n < trace.count; n++)
        free(trace.columns[n].name);
    free(trace.columns);
    free(trace.text);
    free(trace.cells);
    if (ferror(in) || fflush(out) || ferror(out)) {
        fputs(ferror(in) ? "error: cannot read the inputs\n" : "error: cannot write the outputs\n", stderr);
        return 2;
    }
    return status;
}
