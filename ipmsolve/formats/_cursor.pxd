cdef struct Span:  # the bytes [start, end) of the current block
    Py_ssize_t start
    Py_ssize_t end


cdef struct Number:
    double value
    int slot  # ±k if it is ±long_numbers[k]; 0 if `value` gives it back, or if the reading is not exact


cdef class Lines:
    cdef readonly str file
    cdef readonly str encoding
    cdef readonly int number
    cdef object blocks
    cdef Py_ssize_t limit  # of the bytes in a line
    cdef const unsigned char[::1] text
    cdef Span span  # the current line, without its LF
    cdef Py_ssize_t first_nul
    cdef bint utf8
    cdef readonly bint exact
    cdef list long_numbers
    cdef dict known  # the Number of each long text

    cdef int step(self) except -1 nogil
    cdef int refuse_long_line(self) except -1 with gil
    cdef int refill(self) except -1 with gil
    cdef Span trimmed(self, Span span) noexcept nogil
    cdef bint spells(self, Span span, const char* keyword) noexcept nogil
    cdef bint is_number(self, Span span) noexcept nogil
    cdef int read_number(self, Span span, Number* number) except -1 nogil
    cdef int read_long(self, Span span, Number* number) except -1 with gil
    cdef int convert(self, bytes text, Number* number) except -1
    cdef int add(self, Number* total, Number term) except -1 nogil
    cdef int store(self, object fraction, Number* number) except -1
    cdef object fraction(self, Number number)
    cdef str decode(self, Span span)
    cdef int fail(self, const char* message, Span span) except -1 with gil


cdef inline bint is_blank(unsigned char byte) noexcept nogil:
    return byte == c" " or byte == c"\t"


cdef inline Number plain(double value) noexcept nogil:
    cdef Number number
    number.value, number.slot = value, 0
    return number


cdef inline Number signed_by(double sign, Number number) noexcept nogil:
    if sign < 0:
        number.value, number.slot = -number.value, -number.slot
    return number


cdef inline bint is_empty(Span span) noexcept nogil:
    return span.start == span.end


cdef inline Span between(Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    cdef Span span
    span.start, span.end = start, end
    return span
