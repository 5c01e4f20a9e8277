/* The executable and the shared objects that are loaded, numbered in the order of loading. */
#ifndef WEIR_GLUE_OBJECTS_H
#define WEIR_GLUE_OBJECTS_H

#include <stdbool.h>
#include <stddef.h>

/* -1 if the address is in none of them. */
int weir_object_of(const void *address);
int weir_object_count(void);

bool weir_is_code(const void *address);

/* A handle for dlsym(), to be given to dlclose(). NULL for the executable, or if there is no such
 * object. Loads nothing. */
void *weir_object_open(int object);

/* Keeps the object that holds `address` loaded until the process ends. */
void weir_object_pin(const void *address);

#endif
