"""The words that open the sections of an LP file."""

from .._cursor cimport Span, between

cdef struct Keyword:
    const char* first
    const char* second  # empty for a keyword of one word
    Section section

# Of two that begin alike, the longer comes first.
SPELLINGS = [
    (UNSUPPORTED, b"GENERAL CONSTRAINTS,GENERAL CONSTRAINT,GENCONS,PWLOBJ,PWL,SCENARIO"),
    (MINIMIZE, b"MINIMIZE,MINIMISE,MINIMUM,MINIMIZATION,MINIMISATION,MINIM,MIN"),
    (MAXIMIZE, b"MAXIMIZE,MAXIMISE,MAXIMUM,MAXIMIZATION,MAXIMISATION,MAXIM,MAX"),
    (CONSTRAINTS, b"SUBJECT TO,SUBJ TO,SUB TO,SUCH THAT,ST,S.T.,ST.,S.T,LAZY CONSTRAINTS,DELAYED ROWS"),
    (CUTS, b"USER CUTS,MODEL CUTS"),
    (BOUNDS, b"BOUNDS,BOUND"),
    (GENERALS, b"GENERALS,GENERAL,GENS,GEN,INTEGERS,INTEGER,INTS,INT"),
    (BINARIES, b"BINARIES,BINARY,BINS,BIN"),
    (NOT_LINEAR, b"SEMI-CONTINUOUS,SEMI CONTINUOUS,SEMIS,SEMI,SOS"),
    (END, b"END,END.,END;,ENDATA"),
]
# The table points into these strings.
WORDS = [(*text.partition(b" ")[::2], section) for section, texts in SPELLINGS for text in texts.split(b",")]
assert len(WORDS) <= 64, "each keyword is one bit of BEGINNING"

cdef Keyword[64] KEYWORDS
cdef Py_ssize_t COUNT = 0
# For each lower-case letter, the keywords that begin with it, as bits.
cdef unsigned long long[256] BEGINNING = [0] * 256
for words in WORDS:
    KEYWORDS[COUNT].first, KEYWORDS[COUNT].second, KEYWORDS[COUNT].section = words
    BEGINNING[words[0][0] | 32] |= 1ULL << COUNT
    COUNT += 1


cdef Section keyword(Tokens tokens, Py_ssize_t* end) noexcept nogil:
    """The section that the current token would open as a keyword, and where that keyword ends."""
    cdef Span word = tokens.span, second
    cdef Py_ssize_t k
    cdef unsigned long long candidates = BEGINNING[tokens.byte(word.start) | 32]
    if not candidates:
        return NO_SECTION
    if tokens.spells(b"SEMI") and tokens.byte(word.end) == c"-":
        word = between(word.start, tokens.name_end(word.end + 1))
    elif tokens.spaced and word.end > word.start and tokens.byte(word.end - 1) == c":":
        word.end -= 1
    for k in range(COUNT):
        if candidates >> k & 1 and tokens.lines.spells(word, KEYWORDS[k].first):
            second = tokens.next_word() if KEYWORDS[k].second[0] else between(word.end, word.end)
            if tokens.lines.spells(second, KEYWORDS[k].second):
                end[0] = second.end
                return KEYWORDS[k].section
    return NO_SECTION
