/* The fences of a sequence lock.
 *
 * A speculative read races with writers by design and is thrown away if one interfered.
 * ThreadSanitizer can know neither that nor fences, so under it the reads are hidden instead. */
#ifndef WEIR_PARTITION_SPECULATION_H
#define WEIR_PARTITION_SPECULATION_H

#include <stdatomic.h>

#if defined(__SANITIZE_THREAD__)
#define WEIR_TSAN
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define WEIR_TSAN
#endif
#endif

#ifdef WEIR_TSAN
void AnnotateIgnoreReadsBegin(const char *file, int line);
void AnnotateIgnoreReadsEnd(const char *file, int line);
#define SPECULATION_BEGIN() AnnotateIgnoreReadsBegin(__FILE__, __LINE__)
#define SPECULATION_END() AnnotateIgnoreReadsEnd(__FILE__, __LINE__)
#define SPECULATION_INVALIDATE() __asm__ volatile("" ::: "memory")
#else
#define SPECULATION_BEGIN() ((void)0)
#define SPECULATION_END() atomic_thread_fence(memory_order_acquire)
#define SPECULATION_INVALIDATE() atomic_thread_fence(memory_order_release)
#endif

#endif
