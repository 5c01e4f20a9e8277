/* The hooks have LevelDB's own names, so only the linker calls for them. */
#ifndef WEIR_GLUE_HOOKS_H
#define WEIR_GLUE_HOOKS_H

#ifdef __cplusplus
extern "C" {
#endif

/* Does nothing. A call keeps the hooks in a static link. */
void weir_adapter_link_hooks(void);

#ifdef __cplusplus
}
#endif

#endif
