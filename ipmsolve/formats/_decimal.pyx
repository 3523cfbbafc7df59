"""From the text of a number to the nearest double."""

from libc.math cimport INFINITY
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

cdef enum:
    # A tie between two doubles has at most 768 digits, so later ones matter only by being zero or not.
    KEPT_DIGITS = 780
    # The C library is trusted with this many. Microsoft's drops the end of a long number, and so breaks a tie wrongly.
    LIBRARY_DIGITS = 40
    EXPONENT_BYTES = 32
    # Beyond the reach of the digits of a word of 1 MiB, the longest that is read, so an exponent can stop growing here.
    HUGE_EXPONENT = 10 << 20

# Well above the subnormal doubles, which hold fewer digits.
cdef double LEAST_SHORT = 1e-300

cdef double[EXACT_POWER + 1] POWERS_OF_TEN = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]


cdef bint parse_decimal(const unsigned char* text, Py_ssize_t size, Decimal* number) noexcept nogil:
    """Whether the text is a decimal number or an infinity. If so, `number` gets it."""
    cdef Py_ssize_t first = _sign_bytes(text, size)
    cdef bint negative = first and text[0] == c"-"
    text, size = text + first, size - first
    if not ((size <= EXACT_DIGITS and _parse_plain(text, size, number)) or _parse_any(text, size, number)):
        return False
    if negative:
        number.value = -number.value
    return True


cdef Py_ssize_t find_slash(const unsigned char* text, Py_ssize_t size) noexcept nogil:
    """Where the slash is, if the text is digits on both sides of one, after any sign; otherwise -1."""
    cdef Py_ssize_t at, first = _sign_bytes(text, size), slash = -1
    for at in range(first, size):
        if text[at] == c"/" and slash < 0 and first < at < size - 1:
            slash = at
        elif not is_digit(text[at]):
            return -1
    return slash


cdef inline Py_ssize_t _sign_bytes(const unsigned char* text, Py_ssize_t size) noexcept nogil:
    return size > 0 and text[0] in b"+-"


cdef inline bint _parse_plain(const unsigned char* text, Py_ssize_t size, Decimal* number) noexcept nogil:
    """The usual number, in one pass: a few digits, and at most a point."""
    cdef long long whole = 0
    cdef Py_ssize_t at, point = -1
    for at in range(size):
        if is_digit(text[at]):
            whole = 10 * whole + text[at] - c"0"
        elif text[at] == c"." and point < 0:
            point = at
        else:
            return False
    number.value = whole if point < 0 else whole / POWERS_OF_TEN[size - 1 - point]
    number.is_short = True
    return size > (point >= 0)


cdef bint _parse_any(const unsigned char* text, Py_ssize_t size, Decimal* number) noexcept nogil:
    cdef char[KEPT_DIGITS + 1 + EXPONENT_BYTES] digits
    cdef Py_ssize_t at = 0, count = 0
    cdef long exponent = 0, shift = 0
    cdef bint any_digit = False, point = False, inexact = False
    while at < size:
        if is_digit(text[at]):
            any_digit = True
            shift -= point
            if count == KEPT_DIGITS:
                shift += 1
                inexact |= text[at] != c"0"
            elif count or text[at] != c"0":
                digits[count] = text[at]
                count += 1
        elif text[at] == c"." and not point:
            point = True
        else:
            break
        at += 1
    if not any_digit:
        number.value, number.is_short = INFINITY, False
        return is_keyword(text, size, "INF") or is_keyword(text, size, "INFINITY")
    if at < size and not _parse_exponent(text + at, size - at, &exponent):
        return False
    if inexact:
        digits[count] = c"1"
    number.value = _scaled(digits, count + inexact, exponent + shift - inexact)
    number.is_short = count == 0 or (count <= EXACT_DIGITS and number.value >= LEAST_SHORT)
    return True


cdef bint _parse_exponent(const unsigned char* text, Py_ssize_t size, long* exponent) noexcept nogil:
    cdef Py_ssize_t at, first = 1 + _sign_bytes(text + 1, size - 1)
    cdef long whole = 0
    if text[0] not in b"EeDd" or first == size:
        return False
    for at in range(first, size):
        if not is_digit(text[at]):
            return False
        whole = min(10 * whole + text[at] - c"0", <long> HUGE_EXPONENT)
    exponent[0] = -whole if text[1] == c"-" else whole
    return True


cdef double _scaled(char* digits, Py_ssize_t count, long exponent) noexcept nogil:
    """The whole number in `digits[:count]`, times ten to the `exponent`. That is written behind the digits."""
    cdef long long whole = 0
    cdef Py_ssize_t k
    if count == 0:
        return 0.0
    if count <= EXACT_DIGITS and -EXACT_POWER <= exponent <= EXACT_POWER:
        for k in range(count):
            whole = 10 * whole + digits[k] - c"0"
        return whole * POWERS_OF_TEN[exponent] if exponent >= 0 else whole / POWERS_OF_TEN[-exponent]
    # Written without a decimal point, the number means the same to strtod in every locale.
    snprintf(digits + count, EXPONENT_BYTES, "e%ld", exponent)
    if count <= LIBRARY_DIGITS:
        return strtod(digits, NULL)
    with gil:
        return float(<bytes> digits)
