/* `weir report`: tells its inputs apart, and writes one HTML file. */
#ifndef WEIR_TUNING_REPORT_COMMAND_H
#define WEIR_TUNING_REPORT_COMMAND_H

void report_command(int argc, char **argv);

#endif
