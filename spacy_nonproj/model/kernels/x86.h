/* Compiling one file for an x86-64 instruction set, and asking the processor whether it has it.

   With NONPROJ_SIMDE, the SIMDe library stands in for the instructions, so that the tests can run
   every set on any processor. */
#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define IS_X86_64
#include <math.h>
#include <string.h>

#if defined(NONPROJ_SIMDE)
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#define _mm256_dpbusd_avx_epi32 simde_mm256_dpbusd_epi32
#define _mm256_dpwssd_avx_epi32 simde_mm256_dpwssd_epi32
#ifndef _mm512_cvtepi32_ps /* Older releases of SIMDe lack it. */
static inline __m512 integers_to_floats(__m512i a) {
    int32_t integers[16];
    float floats[16];
    _mm512_storeu_si512(integers, a);
    for (int i = 0; i < 16; i++) floats[i] = (float)integers[i];
    return _mm512_loadu_ps(floats);
}
#define _mm512_cvtepi32_ps integers_to_floats
#endif
#else
#include <immintrin.h>
#endif

/* The functions between BEGIN_TARGET and END_TARGET may use the named instructions. */
#define PRAGMA(text) _Pragma(#text)
#if defined(NONPROJ_SIMDE) || !(defined(__clang__) || defined(__GNUC__))
#define BEGIN_TARGET(names)
#define END_TARGET
#elif defined(__clang__)
#define BEGIN_TARGET(names) \
    PRAGMA(clang attribute push(__attribute__((target(names))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(names) PRAGMA(GCC push_options) PRAGMA(GCC target(names))
#define END_TARGET PRAGMA(GCC pop_options)
#endif

/* Left alone, compilers reorder integer sums until they spill out of the registers. */
#if defined(__GNUC__) && !defined(NONPROJ_SIMDE)
#define KEEP_IN_REGISTER(x) __asm__("" : "+v"(x))
#else
#define KEEP_IN_REGISTER(x) (void)0
#endif

INLINE int32_t four_bytes(const char *p) {
    int32_t bytes;
    memcpy(&bytes, p, sizeof bytes);
    return bytes;
}

enum { EAX, EBX, ECX, EDX };

#if defined(NONPROJ_SIMDE)
INLINE void ask_processor(int leaf, int subleaf, unsigned *answer) { memset(answer, 0xFF, 16); }
INLINE unsigned saved_registers(void) { return ~0u; }
#elif defined(_MSC_VER)
#include <intrin.h>
INLINE void ask_processor(int leaf, int subleaf, unsigned *answer) {
    __cpuidex((int *)answer, leaf, subleaf);
}
INLINE unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>
INLINE void ask_processor(int leaf, int subleaf, unsigned *answer) {
    __cpuid_count(leaf, subleaf, answer[EAX], answer[EBX], answer[ECX], answer[EDX]);
}
INLINE unsigned saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

/* Whether CPUID sets all these bits in one register of its answer. Intel's manual lists them. */
INLINE int has_bits(unsigned leaf, int subleaf, int which, unsigned bits) {
    unsigned answer[4];
    ask_processor(0, 0, answer);
    if (answer[EAX] < leaf) return 0;
    ask_processor(leaf, subleaf, answer);
    return (answer[which] & bits) == bits;
}

/* Whether the operating system keeps these kinds of register when it switches threads. */
INLINE int system_saves(unsigned kinds) { return (saved_registers() & kinds) == kinds; }

INLINE int has_avx2(void) {
    const unsigned fma = 1u << 12, xgetbv = 1u << 27, avx = 1u << 28, avx2 = 1u << 5, ymm = 0x06;
    return has_bits(1, 0, ECX, fma | xgetbv | avx) && system_saves(ymm) && has_bits(7, 0, EBX, avx2);
}
#endif
