"""A cursor over the lines of a text. What is read through it, keyword or number, is refused with its line."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memchr

from ._decimal cimport EXACT_DIGITS, Decimal, find_slash, is_keyword, parse_decimal

from ..errors import ReadError
from ..model import INFINITE_BOUND
from .text import quoted

cdef enum:
    LINE_LIMIT = 1 << 20

MAX_LINE_BYTES = LINE_LIMIT
cdef double HUGE = INFINITE_BOUND
# The quotient of two whole numbers up to this is rounded only once.
cdef double LARGEST_EXACT = 10 ** <object> EXACT_DIGITS

cdef object module = None


cdef object long_numbers():
    """That module, which few files need."""
    global module
    if module is None:
        from .common import long_numbers as loaded
        module = loaded
    return module


cdef class Lines:
    """Steps through the blocks of a `Source`. Fetching a block is where the time limit and Ctrl-C act."""

    def __init__(self, str file, blocks, Py_ssize_t limit=LINE_LIMIT, bint exact=False):
        self.exact, self.long_numbers, self.known = exact, [None], {}
        self.file, self.blocks, self.limit, self.encoding = file, blocks, limit, "utf-8"
        self.text, self.span = b"", between(0, 0)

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
        return is_keyword(&self.text[0] + span.start, span.end - span.start, keyword)

    cdef bint is_number(self, Span span) noexcept nogil:
        cdef const unsigned char* text = &self.text[0] + span.start
        cdef Py_ssize_t size = span.end - span.start
        cdef Decimal decimal
        return parse_decimal(text, size, &decimal) or find_slash(text, size) >= 0

    cdef int read_number(self, Span span, Number* number) except -1 nogil:
        """Whether the span is a decimal number, an infinity or `p/q`. If so, `number` gets it."""
        cdef const unsigned char* text = &self.text[0] + span.start
        cdef Py_ssize_t size = span.end - span.start, slash
        cdef Decimal decimal, divisor
        if parse_decimal(text, size, &decimal):
            number[0] = plain(decimal.value)
            if self.exact and not decimal.is_short and fabs(decimal.value) < HUGE:
                self.read_long(span, number)
            return True
        slash = find_slash(text, size)
        if slash < 0:
            return False
        parse_decimal(text, slash, &decimal)
        parse_decimal(text + slash + 1, size - slash - 1, &divisor)
        if self.exact or divisor.value == 0 or max(fabs(decimal.value), divisor.value) > LARGEST_EXACT:
            self.read_long(span, number)
        else:
            number[0] = plain(decimal.value / divisor.value)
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

    cdef str decode(self, Span span):
        return bytes(self.text[span.start:span.end]).decode(self.encoding, "backslashreplace")

    cdef int fail(self, const char* message, Span span) except -1 with gil:
        """Raise a ReadError at the current line, with the span quoted in place of {}."""
        span = self.trimmed(span)
        span.end = min(span.end, span.start + LINE_LIMIT)
        raise self.error(message.decode().format(quoted(self.decode(span).replace("\t", " "))))
