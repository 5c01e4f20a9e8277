/* What the whole process, compactions included, has read and written. */
#ifndef WEIR_BENCH_TIMING_IO_COUNTS_H
#define WEIR_BENCH_TIMING_IO_COUNTS_H

#include <stdbool.h>
#include <stdint.h>

/* Running totals. Those that the kernel does not keep stay 0. */
typedef struct io_counts {
  uint64_t read_calls, major_faults;
  uint64_t read_bytes;                  /* That this process made a device read. */
  uint64_t written_bytes;               /* That it handed to the kernel. */
  uint64_t disk_reads, disk_read_bytes; /* By anyone, on the folder's block device. */
} io_counts_t;

typedef struct io_usage {
  double reads, read_bytes, written_bytes;
} io_usage_t;

/* The number after `label` in a short file of the kernel's; 0 if there is none. The counts here
 * leave out the read call that this makes. */
uint64_t io_figure(const char *path, const char *label);

/* The calling thread's read calls and the bytes that they returned. */
void io_thread_reads(uint64_t *calls, uint64_t *bytes);

io_counts_t io_counts_now(const char *folder);

/* With `direct`, every read call is a device read. Otherwise only the device knows its requests,
 * and the process is charged the share of them that it has of the bytes. */
io_usage_t io_usage_since(const io_counts_t *start, const char *folder, bool direct);

/* Returns once the process has written nothing for a while: its compactions are then done. */
void io_wait_until_quiet(void);

#endif
