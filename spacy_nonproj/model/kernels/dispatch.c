#include "kernels.h"

/* Best first. Each function gives NULL if it was not compiled, or if the processor lacks it. */
#define INSTRUCTION_SETS(X) X(avx512_vnni) X(avx_vnni) X(avx2) X(neon_dot) X(neon) X(portable)

#define DECLARE(name) const Kernels *name##_kernels(void);
#define CALL(name) name##_kernels(),

INSTRUCTION_SETS(DECLARE)

const Kernels *available_kernels(int n) {
    const Kernels *sets[] = {INSTRUCTION_SETS(CALL)};
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++)
        if (sets[i] && n-- == 0) return sets[i];
    return NULL;
}
