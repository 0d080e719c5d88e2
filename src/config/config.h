/* YAML as a tree of nodes that know their place in the file, and tables of keys that turn a
 * mapping into checked values. */
#ifndef SIGNBUS_CONFIG_CONFIG_H
#define SIGNBUS_CONFIG_CONFIG_H

#include <stdbool.h>
#include <stddef.h>

#include "base/clock.h"
#include "base/macros.h"

/* The first three also hold after aliases are expanded. */
#define CONFIG_SIZE_MAX (4 * 1024 * 1024)
#define CONFIG_NODES_MAX 100000
#define CONFIG_DEPTH_MAX 32
#define CONFIG_ERRORS_MAX 100

enum config_kind { CONFIG_SCALAR, CONFIG_LIST, CONFIG_MAP };

/* Aliases and merge keys are already expanded. Scalars are text: YAML's own types are not used. */
struct config_node {
    enum config_kind kind;
    int line, column;                 /* from 1 */
    unsigned merged;                  /* how many of a map's keys, the last, came through << */
    const char *text;                 /* a scalar's UTF-8; "" for other kinds */
    size_t count;                     /* of a list or map */
    const struct config_node **keys;  /* a map's keys, all scalars */
    const struct config_node **items; /* a list's items, or a map's values */
};

/* The complaints about one file, each as "FILE:LINE:COLUMN: cause", once, in the order of the file.
 * After CONFIG_ERRORS_MAX of them, a last line says that there are more. Start with
 * {.file = ...}. */
struct config_report {
    const char *file;
    char **errors;
    size_t count;
    size_t complaints; /* rises with each one, even if it is a repeat or past the limit */
    struct config_position *positions;
};

/* Complains about a node. With a NULL report, nobody hears it. */
void config_error(struct config_report *report, const struct config_node *node, const char *format,
                  ...) PRINTF_LIKE(3, 4);

/* The same for a place in the file; line 0 is the file as a whole. */
void config_error_at(struct config_report *report, int line, int column, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* Whether a complaint about this node would be listed, and so is worth costly advice. */
bool config_would_list(const struct config_report *report, const struct config_node *node);

/* Leaves the report empty, and ready for the same file again. */
void config_report_release(struct config_report *report);

/* Owns the nodes. */
struct config_document;

/* Returns NULL if the bytes are not YAML. Lesser faults, such as a repeated key, are reported and
 * still give a document, so that one pass finds all errors. */
struct config_document *config_parse(const char *bytes, size_t length,
                                     struct config_report *report);
struct config_document *config_load(const char *path, struct config_report *report);

/* Top-level keys that start with "x-" are a place to define anchors, and are left out. */
const struct config_node *config_root(const struct config_document *document);
void config_destroy(struct config_document *document);

/* The value of a keyword in a map, ignoring letter case; NULL if it is not there. */
const struct config_node *config_find(const struct config_node *map, const char *key);

/* The same, or the map itself: the place for a complaint about a key that may be missing. */
const struct config_node *config_place(const struct config_node *map, const char *key);

/* Whether two trees, either of which may be NULL, say the same in the same order, wherever they
 * stand. */
bool config_equal(const struct config_node *a, const struct config_node *b);

/* Whether a node is of this kind; if not, complains that `what` must be. Nothing, ~ and null pass
 * for an empty list or map. */
bool config_expect(const struct config_node *node, enum config_kind kind, const char *what,
                   struct config_report *report);

/* Each with the type of the member that receives it. */
enum config_type {
    CONFIG_TEXT,     /* const char *, owned by the document */
    CONFIG_INTEGER,  /* int, from `minimum` to `maximum` */
    CONFIG_BOOLEAN,  /* bool */
    CONFIG_DURATION, /* usec_t, from `minimum` to `maximum` (0: no maximum) */
    CONFIG_CHOICE,   /* int or an enum: the index in `choices`, ignoring letter case */
    CONFIG_NODE,     /* const struct config_node *, for the caller to read */
};

/* A table of these ends with one whose name is NULL. */
struct config_key {
    const char *name;
    enum config_type type;
    unsigned offset;      /* of the member */
    const char *fallback; /* the default, as it would be written; NULL leaves the member alone */
    bool required;
    int64_t minimum, maximum;
    const char *const *choices;        /* ends with NULL */
    const struct config_key *children; /* the keys used inside a CONFIG_NODE, for listing them */
};

struct config_section {
    const struct config_key *keys;
    void *target;
};

/* Reads a map whose keys come from several tables, and complains of any other key. An empty
 * scalar counts as an empty map. A bad value leaves the default. Returns whether every known key
 * was good. */
bool config_read(const struct config_node *map, const struct config_section *sections, size_t count,
                 struct config_report *report);

/* Whether two targets of one table hold the same values. */
bool config_same_values(const struct config_key *keys, const void *a, const void *b);

#endif
