/* The bar with one run per bit: the yardstick for diffpaper.ensemble. */
#include <stdint.h>
#include <string.h>

/* As wide as this processor's registers. The compiler makes very slow code of a wider vector. */
#if defined(__AVX512F__)
#define WIDTH 64
#elif defined(__AVX2__)
#define WIDTH 32
#else
#define WIDTH 16
#endif

typedef uint64_t runs __attribute__((vector_size(WIDTH)));

const int runs_in_tile = 8 * WIDTH;

/* Advance `tiles` tiles of runs. Each is `length` vectors of s, then as many of X. */
void bar(char *data, long tiles, long length, long steps) {
    runs tile[2 * length], *s = tile, *x = tile + length;
    for (; tiles--; data += sizeof tile) {
        memcpy(tile, data, sizeof tile);
        for (long k = 0; k < steps; k++) {
            runs first = x[0], left = x[length - 1], here = x[0], content = s[0], flips = {0};
            for (long i = 0; i < length - 1; i++) {
                runs right = x[i + 1], next = s[i + 1], flips_right = here & ~right & (content ^ next);
                s[i] = content ^ flips ^ flips_right;
                x[i] = left ^ (here | right);
                left = here, here = right, content = next, flips = flips_right;
            }
            x[length - 1] = left ^ (here | first);
            s[0] = ~(runs){0}; /* The sink is never written, so it stays empty. */
        }
        memcpy(data, tile, sizeof tile);
    }
}
