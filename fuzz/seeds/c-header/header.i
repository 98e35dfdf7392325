# 1 "shape.h" 1
#include "unit.h"
typedef struct shape { int sides : 3; union { long id; }; } shape, *shape_ptr;
enum unit { METRE = 1 << 2, FOOT };
extern const char *const names[3], *(*pick(int))(void);
__attribute__((visibility("default"))) int __stdcall scale(shape_ptr, ...) __asm__("scale2");
static inline int twice(int x) { return "}"[0] + x; }
extern _Thread_local __typeof__(int) depth;
_Static_assert(1, "sound");
