#include "controller/host/standard_streams.h"

#include <fcntl.h>
#include <unistd.h>

int weir_move_descriptor(int descriptor, int least) {
  if (descriptor < 0 || descriptor >= least) return descriptor;
  const int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, least);
  if (moved < 0) return descriptor;
  close(descriptor);
  return moved;
}

int weir_avoid_standard_streams(int descriptor) {
  return weir_move_descriptor(descriptor, STDERR_FILENO + 1);
}
