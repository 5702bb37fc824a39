# WIDTH numbers in one of the processor's vector registers; arithmetic works as on a double. Left to
# itself, a compiler does not keep the sums of our inner loops in registers. Without GNU vector
# types (as in MSVC), a Vector is one double.

cdef extern from *:
    """
    #include <string.h>
    #if !defined(__GNUC__)
    #define WIDTH 1
    #define MAXIMUM(a, b) (a > b ? a : b)
    #elif defined(__AVX512F__)
    #include <immintrin.h>
    #define WIDTH 8
    #define MAXIMUM(a, b) _mm512_max_pd(a, b)
    #elif defined(__AVX2__)
    #include <immintrin.h>
    #define WIDTH 4
    #define MAXIMUM(a, b) _mm256_max_pd(a, b)
    #else
    #define WIDTH 2
    #define MAXIMUM(a, b) ((Vector) {a[0] > b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]})
    #endif
    #if WIDTH == 1
    typedef double Vector;
    typedef long long Bits;
    #else
    typedef double Vector __attribute__((vector_size(8 * WIDTH), may_alias));
    typedef long long Bits __attribute__((vector_size(8 * WIDTH)));
    #endif
    static inline Vector greater(Vector a, Vector b) { return MAXIMUM(a, b); }
    static inline Vector for_all(double value) { Vector zero = {0}; return value - zero; }
    #define LANE_VECTORS (32 / WIDTH)
    static inline Vector tagged(Vector values, long long tag) {
        Bits bits;
        memcpy(&bits, &values, sizeof bits);
        bits = (bits & ~63) | tag;
        memcpy(&values, &bits, sizeof bits);
        return values;
    }
    """
    enum:
        WIDTH
        # The vectors that hold LANES numbers.
        LANE_VECTORS
    ctypedef double Vector
    Vector greater(Vector a, Vector b) noexcept nogil
    Vector for_all(double value) noexcept nogil
    # The values, with a number below 64 in their six lowest bits.
    Vector tagged(Vector values, long long tag) noexcept nogil


cdef inline double* numbers(const Vector* vectors) noexcept nogil:
    return <double*> vectors
