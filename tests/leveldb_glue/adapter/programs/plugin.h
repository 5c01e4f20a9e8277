/* Included before one of the programs, makes it a plugin for host.c. */
#ifndef WEIR_TESTS_PLUGIN_H
#define WEIR_TESTS_PLUGIN_H

#ifdef __cplusplus
extern "C"
#endif
    __attribute__((visibility("default"))) int
    plugin_main(int argc, char **argv);

#define main plugin_main

#endif
