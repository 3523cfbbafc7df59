"""A cursor over the lines of a text, and the reading of keywords and numbers from them."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod
from libc.string cimport memchr

from ..errors import ReadError
from ..model import INFINITE_BOUND
from .text import quoted

cdef enum:
    LINE_LIMIT = 1 << 20
    # A tie between two doubles has at most 768 digits, so later ones matter only by being zero or not.
    KEPT_DIGITS = 780
    EXPONENT_BYTES = 32
    # Up to 15 digits and powers of ten up to 22 are exact doubles: one operation then rounds correctly (Clinger).
    EXACT_DIGITS = 15
    EXACT_POWER = 22
    # Beyond the reach of the digits of a word within LINE_LIMIT, so an exponent can stop growing here.
    HUGE_EXPONENT = 10 * LINE_LIMIT

MAX_LINE_BYTES = LINE_LIMIT
cdef double HUGE = INFINITE_BOUND
# Well above the subnormal doubles, which hold fewer digits.
cdef double LEAST_SHORT = 1e-300

cdef double[EXACT_POWER + 1] POWERS_OF_TEN = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]


cdef object module = None


cdef object long_numbers():
    """That module, which few files need."""
    global module
    if module is None:
        from .common import long_numbers as loaded
        module = loaded
    return module


cdef inline bint parse_simple(const unsigned char* text, Span span, double* value) noexcept nogil:
    """The usual number, in one pass: a few digits, and at most a minus and a point."""
    cdef long long whole = 0
    cdef bint negative = not is_empty(span) and text[span.start] == c"-"
    cdef Py_ssize_t at, point = -1
    for at in range(span.start + negative, span.end):
        if is_digit(text[at]):
            whole = 10 * whole + text[at] - c"0"
        elif text[at] == c"." and point < 0:
            point = at
        else:
            return False
    value[0] = whole if point < 0 else whole / POWERS_OF_TEN[span.end - 1 - point]
    value[0] = -value[0] if negative else value[0]
    return span.end - span.start > negative + (point >= 0)


cdef class Lines:
    """Steps through the blocks of a `Source`. Fetching a block is where the time limit and Ctrl-C act."""

    def __init__(self, str file, blocks, Py_ssize_t limit=LINE_LIMIT, bint exact=False):
        self.exact, self.long_numbers, self.known = exact, [None], {}
        self.file, self.blocks, self.limit, self.encoding = file, blocks, limit, "utf-8"
        self.text, self.span = b"", between(0, 0)
        self.digits = bytearray(KEPT_DIGITS + 1 + EXPONENT_BYTES)

    def advance(self):
        """Move to the next line; False at the end of the text."""
        return self.step() == 1

    def current(self):
        return self.decode(self.span)

    def error(self, message):
        """A ReadError at the current line."""
        return ReadError(self.file, self.number, message)

    cdef int step(self) except -1 nogil:
        cdef Py_ssize_t start = self.span.end + 1
        cdef const unsigned char* feed
        if start >= self.text.shape[0]:
            if not self.refill():
                return 0
            start = 0
        feed = <const unsigned char*> memchr(&self.text[start], c"\n", self.text.shape[0] - start)
        self.span = between(start, self.text.shape[0] if feed == NULL else feed - &self.text[0])
        self.number += 1
        if self.span.end - start > self.limit:
            self.refuse_long_line()
        if self.number == INT_MAX:
            self.fail("the file has reached the limit of 2^31 - 1 lines", self.span)
        return 1

    cdef int refuse_long_line(self) except -1 with gil:
        message = f"the line is longer than the limit of {self.limit >> 20} MiB: {{}}".encode()
        return self.fail(message, self.span)

    cdef int refill(self) except -1 with gil:
        block, self.encoding = next(self.blocks, (b"", self.encoding))
        if not block:
            return 0
        self.text, self.utf8 = block, self.encoding == "utf-8"
        self.first_nul = block.find(0) if 0 in block else len(block)
        return 1

    cdef Span trimmed(self, Span span) noexcept nogil:
        while span.start < span.end and is_blank(self.text[span.start]):
            span.start += 1
        while span.start < span.end and is_blank(self.text[span.end - 1]):
            span.end -= 1
        return span

    cdef bint spells(self, Span span, const char* keyword) noexcept nogil:
        """Whether the span is the upper-case `keyword`, in any case."""
        cdef Py_ssize_t k
        cdef unsigned char byte
        for k in range(span.end - span.start):
            byte = self.text[span.start + k]
            if c"a" <= byte <= c"z":
                byte -= c"a" - c"A"
            if keyword[k] == 0 or byte != keyword[k]:
                return False
        return keyword[span.end - span.start] == 0

    cdef bint is_number(self, Span span) noexcept nogil:
        cdef double value
        return self.parse_number(span, &value) or self.slash(span) >= 0

    cdef int read_number(self, Span span, Number* number) except -1 nogil:
        """Whether the span is a decimal number, an infinity or `p/q`. If so, `number` gets it."""
        cdef Py_ssize_t slash
        cdef double denominator
        number.slot = 0
        if span.end - span.start <= EXACT_DIGITS and parse_simple(&self.text[0], span, &number.value):
            return True
        if self.parse_number(span, &number.value):
            if self.exact and not self.is_short and fabs(number.value) < HUGE:
                self.read_long(span, number)
            return True
        slash = self.slash(span)
        if slash < 0:
            return False
        self.parse_number(between(span.start, slash), &number.value)
        self.parse_number(between(slash + 1, span.end), &denominator)
        if self.exact or denominator == 0 or max(fabs(number.value), denominator) > POWERS_OF_TEN[EXACT_DIGITS]:
            self.read_long(span, number)
        else:
            number.value /= denominator
        return True

    cdef int read_long(self, Span span, Number* number) except -1 with gil:
        try:
            return self.convert(bytes(self.text[span.start:span.end]), number)
        except ValueError as error:
            message = str(error).encode()
        return self.fail(message, span)

    cdef int convert(self, bytes text, Number* number) except -1:
        if text in self.known:
            number.value, number.slot = self.known[text]
        else:
            self.store(long_numbers().parsed(text.decode()), number)
            if self.exact:
                self.known[text] = number.value, number.slot
        return 0

    cdef int add(self, Number* total, Number term) except -1 nogil:
        if total.value == 0 and total.slot == 0:
            total[0] = term
            total.value += 0.0
        elif not (self.exact and fabs(total.value) < INFINITY and fabs(term.value) < INFINITY):
            total[0] = plain(total.value + term.value)
        elif term.value != 0 or term.slot != 0:
            with gil:
                try:
                    self.store(long_numbers().added(self.fraction(total[0]), self.fraction(term)), total)
                except ValueError as error:
                    raise self.error(str(error)) from None
        return 0

    cdef int store(self, object fraction, Number* number) except -1:
        number[0] = plain(long_numbers().rounded(fraction))
        if self.exact and fraction:
            number.slot = len(self.long_numbers)
            self.long_numbers.append(fraction)
        return 0

    cdef object fraction(self, Number number):
        if number.slot == 0:
            return long_numbers().short(number.value)
        return self.long_numbers[number.slot] if number.slot > 0 else -self.long_numbers[-number.slot]

    cdef Py_ssize_t slash(self, Span span) noexcept nogil:
        """Where the slash is, if the span is digits on both sides of one, after any sign; otherwise -1."""
        cdef Py_ssize_t at, slash = -1
        if not is_empty(span) and self.text[span.start] in b"+-":
            span.start += 1
        for at in range(span.start, span.end):
            if self.text[at] == c"/" and slash < 0 and span.start < at < span.end - 1:
                slash = at
            elif not is_digit(self.text[at]):
                return -1
        return slash

    cdef bint parse_number(self, Span span, double* value) noexcept nogil:
        """Whether the span is a decimal number or an infinity. If so, `value` gets the nearest double."""
        cdef Py_ssize_t count = 0
        cdef long exponent = 0, shift = 0
        cdef double sign = 1.0
        cdef bint any_digit = False, point = False, inexact = False
        cdef unsigned char byte
        if not is_empty(span) and self.text[span.start] in b"+-":
            sign = -1.0 if self.text[span.start] == c"-" else 1.0
            span.start += 1
        while span.start < span.end:
            byte = self.text[span.start]
            if c"0" <= byte <= c"9":
                any_digit = True
                shift -= point
                if count == KEPT_DIGITS:
                    shift += 1
                    inexact |= byte != c"0"
                elif count or byte != c"0":
                    self.digits[count] = byte
                    count += 1
            elif byte == c"." and not point:
                point = True
            else:
                break
            span.start += 1
        if not any_digit:
            value[0] = sign * INFINITY
            return not point and (self.spells(span, "INF") or self.spells(span, "INFINITY"))
        if not is_empty(span) and not self.parse_exponent(span, &exponent):
            return False
        if inexact:
            self.digits[count] = c"1"
        value[0] = sign * self.scaled(count + inexact, exponent + shift - inexact)
        self.is_short = count == 0 or (count <= EXACT_DIGITS and fabs(value[0]) >= LEAST_SHORT)
        return True

    cdef bint parse_exponent(self, Span span, long* exponent) noexcept nogil:
        cdef Py_ssize_t at = span.start + 1
        cdef long size = 0
        cdef bint negative = False
        if self.text[span.start] not in b"EeDd":
            return False
        if at < span.end and self.text[at] in b"+-":
            negative = self.text[at] == c"-"
            at += 1
        if at == span.end:
            return False
        while at < span.end and c"0" <= self.text[at] <= c"9":
            size = min(10 * size + self.text[at] - c"0", <long> HUGE_EXPONENT)
            at += 1
        exponent[0] = -size if negative else size
        return at == span.end

    cdef double scaled(self, Py_ssize_t count, long exponent) noexcept nogil:
        """The whole number in `digits[:count]`, times ten to the `exponent`."""
        cdef long long whole = 0
        cdef Py_ssize_t k
        if count == 0:
            return 0.0
        if count <= EXACT_DIGITS and -EXACT_POWER <= exponent <= EXACT_POWER:
            for k in range(count):
                whole = 10 * whole + self.digits[k] - c"0"
            return whole * POWERS_OF_TEN[exponent] if exponent >= 0 else whole / POWERS_OF_TEN[-exponent]
        # Written without a decimal point, the number means the same to strtod in every locale.
        snprintf(<char*> &self.digits[count], EXPONENT_BYTES, "e%ld", exponent)
        return strtod(<char*> &self.digits[0], NULL)

    cdef str decode(self, Span span):
        return bytes(self.text[span.start:span.end]).decode(self.encoding, "backslashreplace")

    cdef int fail(self, const char* message, Span span) except -1 with gil:
        """Raise a ReadError at the current line, with the span quoted in place of {}."""
        span = self.trimmed(span)
        span.end = min(span.end, span.start + LINE_LIMIT)
        raise self.error(message.decode().format(quoted(self.decode(span).replace("\t", " "))))
