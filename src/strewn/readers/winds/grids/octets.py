"""Numbers in a section of GRIB, whose octets count from 1 as in WMO's Manual on Codes (FM 92)."""


def number(section: bytes, first: int, last: int = 0) -> int:
    if len(section) < (last := last or first):
        raise ValueError("a short section")
    return int.from_bytes(section[first - 1 : last])


def signed(section: bytes, first: int, last: int) -> int:
    """The first bit is the sign."""
    negative, size = divmod(number(section, first, last), 1 << 8 * (last - first) + 7)
    return -size if negative else size
