#include "bench/workloads/docs.h"

#include "bench/workloads/digits.h"
#include "bench/workloads/random.h"
#include "cli/support/tool.h"

enum { USER_DIGITS = 7, ID_DIGITS = 8, LEAST_BODY_WORDS = 3, MORE_BODY_WORDS = 8 };

static const char OPENING[] = "{\"id\":\"";

static const char *const WORDS[] = {
    "the",      "and",     "for",      "with",     "this",     "from",     "please",   "project",
    "meeting",  "update",  "review",   "customer", "order",    "report",   "today",    "tomorrow",
    "team",     "new",     "after",    "before",   "should",   "invoice",  "delivery", "change",
    "budget",   "design",  "question", "schedule", "account",  "payment",  "service",  "release",
    "draft",    "notes",   "weekly",   "summary",  "contract", "support",  "planning", "feedback",
    "holiday",  "kitchen", "garden",   "travel",   "photos",   "recipe",   "birthday", "shopping",
    "training", "office",  "morning",  "evening",  "product",  "document", "approved", "pending",
    "network",  "storage", "library",  "printer",  "weather",  "station",  "journey",  "message"};
static const char *const TYPES[] = {"note", "task", "message", "bookmark"};
static const char *const STATES[] = {"active", "active", "archived", "draft"};
static const char *const LANGUAGES[] = {"en-US", "en-GB", "de-DE", "fr-FR"};

static char *add(char *end, const char *text) {
  return mempcpy(end, text, strlen(text));
}

/* Early words are the common ones, as in a language. */
static const char *draw_word(random_t *random) {
  const size_t count = COUNT_OF(WORDS);
  const double unit = random_unit(random);
  return WORDS[(size_t)(unit * unit * unit * (double)count)];
}

static char *add_words(char *end, random_t *random, uint64_t count) {
  for (uint64_t i = 0; i < count; i++) end = add(add(end, i > 0 ? " " : ""), draw_word(random));
  return end;
}

static char *add_number(char *end, random_t *random, size_t digits) {
  return write_last_digits(random_below(random, 100000000), digits, end);
}

static void write_id(uint64_t row, size_t bytes, char *digits) {
  write_hex_digits((uint32_t)scramble(row * DOCS_MAX_VALUE_BYTES + bytes), digits);
}

size_t docs_key(uint64_t row, char *key) {
  char *end = write_last_digits(row / DOCS_PER_USER % 10000000, USER_DIGITS, add(key, "!users!"));
  return (size_t)(write_last_digits(row % DOCS_PER_USER, 4, add(end, "!doc!")) - key);
}

size_t docs_value(uint64_t row, char *value) {
  const uint64_t user = row / DOCS_PER_USER, habits = scramble(user + 1);
  random_t random = {scramble(row)}, home = {habits};
  char *id = add(value, OPENING), *end = add(id + ID_DIGITS, "\",\"owner\":\"user");
  end = write_last_digits(user % 10000000, USER_DIGITS, end);
  end = add(add(end, "\",\"type\":\""), TYPES[random_below(&random, COUNT_OF(TYPES))]);
  end = add(add(end, "\",\"status\":\""), STATES[random_below(&random, COUNT_OF(STATES))]);
  end = add(add(end, "\",\"locale\":\""), LANGUAGES[habits % COUNT_OF(LANGUAGES)]);
  end = add_number(add_number(add(end, "\",\"createdAt\":16"), &random, 8), &random, 3);
  end = add_number(add_number(add(end, ",\"updatedAt\":17"), &random, 8), &random, 3);
  end = add_number(add_number(add(end, ",\"thread\":\""), &random, 8), &random, 8);
  end = add_number(add(end, "\",\"location\":[48."), &home, 7);
  end = add_number(add(end, ",11."), &home, 7);
  end = add_number(add_number(add(end, "],\"device\":[\""), &random, 4), &random, 2);
  end = write_last_digits(100 + random_below(&random, 900), 3, add(end, "\","));
  end = add(end, "],\"sharing\":{\"visibility\":\"private\",\"edit\":true},\"text\":\"");
  end = add_words(end, &random, LEAST_BODY_WORDS + random_below(&random, MORE_BODY_WORDS));
  const size_t bytes = (size_t)(add(end, ".\"}") - value);
  write_id(row, bytes, id);
  return bytes;
}

bool docs_stamp_matches(uint64_t row, const char *value, size_t bytes) {
  char id[ID_DIGITS];
  write_id(row, bytes, id);
  return bytes >= sizeof OPENING + ID_DIGITS &&
         memcmp(value + sizeof OPENING - 1, id, ID_DIGITS) == 0;
}
