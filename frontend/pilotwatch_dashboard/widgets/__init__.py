"""What more than one page uses. Its wording is the backend's, which the report shares."""

from pilotwatch.wording import non_routine, notes, sensitivity, words

__all__ = ["non_routine", "notes", "sensitivity", "words"]
