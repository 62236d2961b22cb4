"""What is said about keeping market data and passing it on."""

from collections.abc import Sequence

TIINGO_TERMS = "Tiingo's terms, as others quote them, forbid storing the free plan's data and redistributing any."


def licence_notice(downloaded_from: Sequence[str], has_tiingo_rows: bool) -> str:
    """For the sender of a pack that holds market data."""
    sentences = []
    if downloaded_from:
        sentences.append(f"It holds rows downloaded from: {', '.join(downloaded_from)}.")
    if has_tiingo_rows:
        sentences.append(TIINGO_TERMS)
    sentences.append("Market data may be licensed. Check that you may pass it on; --figures-only leaves it out.")
    return " ".join(sentences)
