#pragma once

// Compiles a plain loop twice and picks the AVX2 copy at load time. Neither copy fuses
// multiplications with additions, so both give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define FIXSCALE_CLONES __attribute__((target_clones("avx2", "default")))
#else
#define FIXSCALE_CLONES
#endif
