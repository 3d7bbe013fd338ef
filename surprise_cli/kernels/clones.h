/* CLONED compiles a function for AVX-512, AVX2 and any processor; the loader picks one. */
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if !defined(__x86_64__) || !defined(__GLIBC__)
#define CLONED static
#elif __GNUC__ >= 12
#define CLONED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"))) static
#else
#define CLONED __attribute__((target_clones("avx512f", "avx2", "default"))) static
#endif
