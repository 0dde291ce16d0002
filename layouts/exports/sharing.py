"""A QR code of a link."""

import segno

# Denser codes do not scan from the back of a room.
LONGEST_LINK = 1200


def qr_image(link: str) -> str | None:
    if not 0 < len(link.encode(errors="replace")) <= LONGEST_LINK:
        return None
    return segno.make_qr(link, error="l").svg_data_uri(light="#fff", omitsize=True, border=3)
