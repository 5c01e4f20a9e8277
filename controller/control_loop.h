/* The controller thread: feeds the model, carries out its decisions and reports them. */
#ifndef WEIR_CONTROLLER_CONTROL_LOOP_H
#define WEIR_CONTROLLER_CONTROL_LOOP_H

/* `context` is the weir_t. */
void *weir_control_loop(void *context);

#endif
