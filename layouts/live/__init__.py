"""What a live class sees: the phones' page and words, and the projector's slides."""
