"""Says what a file is when it is not in the format that was expected, so that the message names the real mistake."""

import re

from ..source import COMPRESSIONS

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
# Tried in order on the start of the text.
OTHERS = {
    rb"\x00?([\t-~]\x00){4}": "this looks like UTF-16 without a byte order mark; save it as UTF-8",
    rb".{0,1024}?[\x00-\x08\x0e-\x19]": "this is a binary file, not the text of a model",
    rb"\s*<": "this is HTML or XML, not a model; a download may have failed",
    rb"\s*(/\*|//|(?i:(min|max)\w{0,5} *:))": "this looks like lp_solve's LP format; export it as MPS or CPLEX LP",
    rb"\s*(\\|(?i:min|max)(?i:imi[sz]e|imum)?\s)": "this looks like the CPLEX LP format; read it with ipmsolve.read",
}


def describe_foreign(head: bytes) -> str | None:
    """What the text that starts with `head` is, if that can be told."""
    if not head.strip():
        return "the file is empty"
    if head.startswith(tuple(COMPRESSIONS)):
        return "the file is compressed twice; decompress it once"
    for pattern, archive in ARCHIVES.items():
        if re.match(pattern, head, re.DOTALL):
            return f"this is {archive}; unpack it first (gzip, bzip2 and xz files are read as they are)"
    return next((cause for pattern, cause in OTHERS.items() if re.match(pattern, head, re.DOTALL)), None)
