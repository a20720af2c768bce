
/* Each operator on floats rounds once, as IEEE 754 says. */
#if defined __FAST_MATH__ || defined _M_FP_FAST
#error "Sheen's floats need IEEE 754: build without -ffast-math and -Ofast"
#elif defined __FINITE_MATH_ONLY__ && __FINITE_MATH_ONLY__
#error "Sheen's floats need infinities and NaN: build without -ffinite-math-only"
#elif defined __ASSOCIATIVE_MATH__ || defined __RECIPROCAL_MATH__ || defined __NO_SIGNED_ZEROS__
#error "Sheen's floats need IEEE 754: build without -funsafe-math-optimizations, -fassociative-math, -freciprocal-math and -fno-signed-zeros"
#elif defined __GCC_IEC_559 && __GCC_IEC_559 == 0 && !defined __STRICT_ANSI__ && (defined __x86_64__ || defined __aarch64__)
#error "Sheen's floats need IEEE 754: build without -fsingle-precision-constant, -funsafe-math-optimizations and its parts"
#elif (defined __FLT_EVAL_METHOD__ && __FLT_EVAL_METHOD__ != 0 && __FLT_EVAL_METHOD__ != 16 && __FLT_EVAL_METHOD__ != 32) \
    || (defined __GNUC__ && defined __i386__ && !defined __SSE2_MATH__)
#error "Sheen's floats need no excess precision, which the x87 has: build with -msse2 -mfpmath=sse"
#elif defined __DBL_MANT_DIG__ && __DBL_MANT_DIG__ != 53
#error "Sheen's floats need a double of 64 bits: build with -mdouble=64, or its like"
#elif defined __clang__ && __clang_major__ >= 11
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma clang diagnostic ignored "-Wunknown-pragmas"
#pragma float_control(except, on, push) /* Sheen's floats need IEEE 754: build without -funsafe-math-optimizations, -fassociative-math, -freciprocal-math, -fno-signed-zeros and -fapprox-func */
#pragma float_control(pop)
#elif defined __GCC_IEC_559 && __GCC_IEC_559 == 0 && !defined __cplusplus
__extension__ _Static_assert(sizeof 0.1 == sizeof(double), "Sheen's floats need double constants: build without -fsingle-precision-constant");
#endif
#if defined __clang__ && __clang_major__ >= 11
#pragma float_control(precise, on, push)
#endif

/* A value whose origin is hidden is not fused with the next operator. */
#if defined SHEEN_INLINE
#elif defined __GNUC__ || defined __clang__
#define SHEEN_INLINE __inline__ __attribute__((__always_inline__))
#if defined __SSE2_MATH__
#define SHEEN_HIDE_DOUBLE(a) __asm__("" : "+x"(a))
#elif defined __ARM_FP && (__ARM_FP & 8)
#define SHEEN_HIDE_DOUBLE(a) __asm__("" : "+w"(a))
#elif defined __riscv_flen && __riscv_flen >= 64
#define SHEEN_HIDE_DOUBLE(a) __asm__("" : "+f"(a))
#else
#define SHEEN_HIDE_DOUBLE(a) __asm__("" : "+m"(a))
#endif
#if defined __arm__ && defined __ARM_FP
#define SHEEN_HIDE_FLOAT(a) __asm__("" : "+t"(a))
#else
#define SHEEN_HIDE_FLOAT SHEEN_HIDE_DOUBLE
#endif
#else
#define SHEEN_INLINE inline
#define SHEEN_HIDE_DOUBLE(a) { volatile double kept = a; a = kept; }
#define SHEEN_HIDE_FLOAT(a) { volatile float kept = a; a = kept; }
#endif
