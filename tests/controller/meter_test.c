/* Tallies, windows and the lifetimes of the threads that count. */
#include "controller/meter.h"

#include "tests/support/testing.h"

/* Never started: the meter only wakes it. */
static weir_worker_t controller;

static weir_meter_t *make_meter(uint64_t window_gets) {
  weir_worker_init(&controller);
  return required(weir_meter_create(window_gets, &controller));
}

static void count_gets(weir_meter_t *meter, weir_outcome_t outcome, uint64_t count) {
  for (uint64_t i = 0; i < count; i++) weir_tally_get(required(weir_meter_tally(meter)), outcome);
}

static uint64_t total_gets(weir_meter_t *meter) {
  const weir_window_t totals = weir_meter_totals(meter);
  return weir_window_gets(&totals);
}

TEST(one_thread_gives_exact_windows) {
  const uint64_t sizes[] = {1, 7, 100, 5000};
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    weir_meter_t *meter = make_meter(sizes[i]);
    weir_closed_window_t window;
    for (uint64_t gets = 1; gets <= 5 * sizes[i]; gets++) {
      count_gets(meter, WEIR_UPPER, gets % 2);
      count_gets(meter, (weir_outcome_t)(gets % 3), 1);
      const bool closed = weir_meter_take_window(meter, &window);
      assert_int_equal(closed, gets % sizes[i] == 0);
      if (closed) assert_int_equal(weir_window_gets(&window.counts), sizes[i]);
      assert_int_equal(total_gets(meter), gets);
    }
    weir_meter_destroy(meter);
  }
}

TEST(other_accesses_close_a_window_in_the_end) {
  weir_meter_t *meter = make_meter(100);
  weir_closed_window_t window;
  count_gets(meter, WEIR_MEMTABLE, 100);
  assert_false(weir_meter_take_window(meter, &window));
  count_gets(meter, WEIR_MEMTABLE, 10000);
  assert_true(weir_meter_take_window(meter, &window));
  assert_int_equal(weir_window_gets(&window.counts), 0);
  weir_meter_destroy(meter);
}

TEST(a_full_queue_lengthens_the_window_and_loses_nothing) {
  weir_meter_t *meter = make_meter(1);
  count_gets(meter, WEIR_HIT_DC, 5000);
  uint64_t gets = 0, windows = 0;
  for (weir_closed_window_t window; weir_meter_take_window(meter, &window); windows++) {
    gets += weir_window_gets(&window.counts);
  }
  assert_int_equal(gets, 5000);
  assert_int_equal(windows, WEIR_QUEUED_WINDOWS + 1);
  weir_meter_destroy(meter);
}

TEST(a_window_keeps_the_epoch_in_which_it_opened) {
  weir_meter_t *meter = make_meter(100);
  count_gets(meter, WEIR_HIT_DC, 50);
  weir_meter_next_epoch(meter);
  count_gets(meter, WEIR_HIT_DC, 150);
  for (uint64_t epoch = 0; epoch < 2; epoch++) {
    weir_closed_window_t window;
    assert_true(weir_meter_take_window(meter, &window));
    assert_int_equal(window.epoch, epoch);
  }
  weir_meter_destroy(meter);
}

TEST(the_first_flush_after_a_rest_wakes_the_controller) {
  weir_meter_t *meter = make_meter(100);
  assert_true(weir_meter_rest(meter));
  assert_false(controller.woken);
  count_gets(meter, WEIR_HIT_DC, 99);
  assert_true(controller.woken);
  assert_false(weir_meter_rest(meter));
  assert_true(weir_meter_rest(meter));
  weir_meter_destroy(meter);
}

TEST(samples_account_for_every_access) {
  weir_meter_t *meter = make_meter(100);
  weir_tally_t *tally = required(weir_meter_tally(meter));
  for (int i = 0; i < 3000; i++) weir_tally_access(tally, WEIR_META, WEIR_FROM_SCAN, i % 3 != 0);
  weir_tally_keep_sample(tally, WEIR_META, weir_sample_of(7, 100, WEIR_FROM_SCAN));
  weir_tally_flush(tally);
  weir_sample_t samples[WEIR_QUEUED_SAMPLES];
  const size_t count = weir_meter_take_samples(meter, WEIR_META, samples);
  uint64_t accesses = 0, misses = 0;
  for (size_t i = 0; i < count; i++) {
    accesses += samples[i].accesses;
    misses += samples[i].real_misses;
    assert_int_equal(samples[i].kind, i + 1 < count ? WEIR_SAMPLE_NONE : WEIR_SAMPLE_ACCESS);
  }
  assert_int_equal(accesses, 3000);
  assert_int_equal(misses, 1000);
  assert_int_equal(weir_meter_take_samples(meter, WEIR_META, samples), 0);
  weir_meter_destroy(meter);
}

enum { THREADS = 4, THREAD_GETS = 12345 };

typedef struct crew {
  weir_meter_t *meters[2];
  pthread_barrier_t barrier;
  pthread_t threads[THREADS];
} crew_t;

/* Counts in both meters, waits while the test looks, and counts in the second once more. */
static void *count_in_both(void *context) {
  crew_t *crew = context;
  for (int i = 0; i < 2 * THREAD_GETS; i++) count_gets(crew->meters[i % 2], WEIR_HIT_LM, 1);
  for (int i = 0; i < 2; i++) pthread_barrier_wait(&crew->barrier);
  count_gets(crew->meters[1], WEIR_HIT_LM, 1);
  return NULL;
}

TEST(threads_may_end_before_or_after_a_meter) {
  crew_t crew = {.meters = {make_meter(1000), make_meter(1000)}};
  const uint64_t idle_bytes = weir_meter_footprint(crew.meters[1]);
  pthread_barrier_init(&crew.barrier, NULL, THREADS + 1);
  for (int i = 0; i < THREADS; i++) {
    assert_int_equal(pthread_create(&crew.threads[i], NULL, count_in_both, &crew), 0);
  }
  pthread_barrier_wait(&crew.barrier);
  const uint64_t live_gets = total_gets(crew.meters[0]);
  weir_meter_destroy(crew.meters[0]);
  pthread_barrier_wait(&crew.barrier);
  for (int i = 0; i < THREADS; i++) pthread_join(crew.threads[i], NULL);
  pthread_barrier_destroy(&crew.barrier);
  assert_int_equal(live_gets, THREADS * THREAD_GETS);
  assert_int_equal(total_gets(crew.meters[1]), THREADS * (THREAD_GETS + 1));
  assert_int_equal(weir_meter_footprint(crew.meters[1]), idle_bytes);
  weir_meter_destroy(crew.meters[1]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(one_thread_gives_exact_windows),
      cmocka_unit_test(other_accesses_close_a_window_in_the_end),
      cmocka_unit_test(a_full_queue_lengthens_the_window_and_loses_nothing),
      cmocka_unit_test(a_window_keeps_the_epoch_in_which_it_opened),
      cmocka_unit_test(the_first_flush_after_a_rest_wakes_the_controller),
      cmocka_unit_test(samples_account_for_every_access),
      cmocka_unit_test(threads_may_end_before_or_after_a_meter),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
