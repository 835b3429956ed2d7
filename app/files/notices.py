"""What a reader tells the user besides its faults."""

import logging

from rmtp.results.text import printable

LOGGER = logging.getLogger("rmtp.files")


def say_understood(file: object, message: str) -> None:
    """The command line shows these. In Python they are log records of the level INFO."""
    LOGGER.info("%s", printable(_about(file, message)))


def warn(file: object, message: str) -> None:
    LOGGER.warning("warning: %s", printable(_about(file, message)))


def _about(file: object, message: str) -> str:
    return f"{file}: {message}" if file else message
