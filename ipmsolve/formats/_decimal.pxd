cdef enum:
    # Up to 15 digits and powers of ten up to 22 are exact doubles: one operation then rounds correctly (Clinger).
    EXACT_DIGITS = 15
    EXACT_POWER = 22


cdef struct Decimal:
    double value  # the nearest double
    bint is_short  # whether that gives the decimal back


cdef bint parse_decimal(const unsigned char* text, Py_ssize_t size, Decimal* number) noexcept nogil
cdef Py_ssize_t find_slash(const unsigned char* text, Py_ssize_t size) noexcept nogil


cdef inline bint is_digit(unsigned char byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_keyword(const unsigned char* text, Py_ssize_t size, const char* keyword) noexcept nogil:
    """Whether the text is the upper-case `keyword`, in any case."""
    cdef Py_ssize_t k
    cdef unsigned char byte
    for k in range(size):
        byte = text[k]
        if c"a" <= byte <= c"z":
            byte -= c"a" - c"A"
        if keyword[k] == 0 or byte != keyword[k]:
            return False
    return keyword[size] == 0
