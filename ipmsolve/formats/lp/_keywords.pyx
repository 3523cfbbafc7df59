"""The words that open the sections of an LP file."""

from .._cursor cimport Span, between

cdef struct Keyword:
    const char* first
    const char* second  # empty for a keyword of one word
    Section section

# Of two that begin alike, the longer comes first.
SPELLINGS = [
    (UNSUPPORTED, b"GENERAL CONSTRAINTS,GENERAL CONSTRAINT,GENCONS,USER CUTS,PWLOBJ,PWL,SCENARIO"),
    (MINIMIZE, b"MINIMIZE,MINIMISE,MINIMUM,MIN"),
    (MAXIMIZE, b"MAXIMIZE,MAXIMISE,MAXIMUM,MAX"),
    (CONSTRAINTS, b"SUBJECT TO,SUCH THAT,ST,S.T.,ST.,S.T,LAZY CONSTRAINTS"),
    (BOUNDS, b"BOUNDS,BOUND"),
    (GENERALS, b"GENERALS,GENERAL,GEN,INTEGERS,INTEGER,INT"),
    (BINARIES, b"BINARIES,BINARY,BIN"),
    (NOT_LINEAR, b"SEMI-CONTINUOUS,SEMIS,SEMI,SOS"),
    (END, b"END"),
]
# The table points into these strings.
WORDS = [(*text.partition(b" ")[::2], section) for section, texts in SPELLINGS for text in texts.split(b",")]
RESERVED = frozenset(words[0].decode() for words in WORDS)

cdef Keyword[64] KEYWORDS
cdef Py_ssize_t COUNT = 0
for words in WORDS:
    KEYWORDS[COUNT].first, KEYWORDS[COUNT].second, KEYWORDS[COUNT].section = words
    COUNT += 1


cdef Section keyword(Tokens tokens, Py_ssize_t* end) noexcept nogil:
    """The section that the current token would open as a keyword, and where that keyword ends."""
    cdef Span word = tokens.span, second
    cdef Py_ssize_t k
    if tokens.spells(b"SEMI") and tokens.byte(word.end) == c"-":
        word = between(word.start, tokens.name_end(word.end + 1))
    elif tokens.spaced and word.end > word.start and tokens.byte(word.end - 1) == c":":
        word.end -= 1
    for k in range(COUNT):
        if tokens.byte(word.start) | 32 == KEYWORDS[k].first[0] | 32 and tokens.lines.spells(word, KEYWORDS[k].first):
            second = tokens.next_word() if KEYWORDS[k].second[0] else between(word.end, word.end)
            if tokens.lines.spells(second, KEYWORDS[k].second):
                end[0] = second.end
                return KEYWORDS[k].section
    return NO_SECTION
