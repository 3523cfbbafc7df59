"""Says what a file is when it is not in the format that was expected, so that the message names the real mistake."""

import re

from ..source import COMPRESSIONS, START_BYTES

ARCHIVES = {
    rb"PK(\x03\x04|\x05\x06)": "a zip archive",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!": "a RAR archive",
    rb".{257}ustar": "a tar archive",
    rb"\x28\xb5\x2f\xfd": "Zstandard data",
    rb"\x04\x22\x4d\x18": "LZ4 data",
    rb"\x1f\x9d": "compress (.Z) data",
    rb"\x5d\x00\x00": "legacy lzma data",
    rb"LZIP": "lzip data",
}
LP_SOLVE = "this is in lp_solve's LP format, which is not CPLEX's; convert it with: lp_solve -parse FILE -wfmps OUT.mps"
LP_SOLVE_COMMENTS = rb"(?s)/\*.*?(\*/|\Z)|//[^\n]*"
# The heading that the CPLEX format has, and lp_solve's has not.
CONSTRAINTS = rb"(?im)^[ \t]*(sub\w*[ \t]+to|such[ \t]+that|s\.?t\.?)(?![\w.])(?![ \t]*:.*;)"
# Tried in order on the start of the text.
OTHERS = {
    rb"\x00?([\t-~]\x00){4}": "this looks like UTF-16 without a byte order mark; save it as UTF-8",
    rb".{0,1024}?[\x00-\x08\x0e-\x19]": "this is a binary file, not the text of a model",
    rb"\s*<": "this is HTML or XML, not a model; a download may have failed",
    rb"(\s*+#[^\n]*+|\s*+/\*.*?\*/)*+\s*(var|param|set)\s": (
        "this looks like AMPL or GNU MathProg; convert it with: glpsol --check --math FILE --wfreemps OUT.mps"
    ),
    rb"\s*(/\*|//)": LP_SOLVE,
    rb"\s*(\\|(?i:min|max)(?i:imi[sz]e|imum)?\s)": "this looks like the CPLEX LP format; read it with ipmsolve.read",
}


def is_lp_solve(head: bytes) -> bool:
    """Its first statement is the objective, with or without `max:`, and each ends in a semicolon."""
    if b";" not in head:
        return head.lstrip().startswith(b"/* Objective function */") and not re.search(CONSTRAINTS, head)
    text = re.sub(LP_SOLVE_COMMENTS, b"", head)
    if objective := re.match(rb"(?i)\s*+(min|max)\w{0,5}\s*:[^\\;<>=]*;", text):
        return not re.search(CONSTRAINTS, objective[0])
    # Without a sense, the objective is a bare sum, in which no two names follow each other.
    is_sum = re.match(rb"\s*+(\w+\s*:)?[-+*\w\s.\[\]]*+;", text) and not re.match(rb"[^;]*?[a-zA-Z]\s+[a-zA-Z]", text)
    return bool(is_sum) and not re.match(rb"(?i)\s*(min|max)(imi[sz]e)?\s", text) and not re.search(CONSTRAINTS, text)


def describe_foreign(head: bytes) -> str | None:
    """What the text that starts with `head` is, if that can be told."""
    if not head.strip():
        return "the file is empty"
    if head.startswith(tuple(COMPRESSIONS)):
        return "the file is compressed twice; decompress it once"
    for pattern, archive in ARCHIVES.items():
        if re.match(pattern, head, re.DOTALL):
            return f"this is {archive}; unpack it first (gzip, bzip2 and xz files are read as they are)"
    if is_lp_solve(head[:START_BYTES]):
        return LP_SOLVE
    return next((cause for pattern, cause in OTHERS.items() if re.match(pattern, head, re.DOTALL)), None)
