// Takes the place of LevelDB's options.cc, and is compiled with a header that adds a field at the
// end. That makes a working LevelDB whose Options is larger, as upstream's has become.
#include <leveldb/comparator.h>
#include <leveldb/env.h>
#include <leveldb/options.h>

leveldb::Options::Options() : comparator(BytewiseComparator()), env(Env::Default()) {}
