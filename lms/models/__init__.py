from lms.models.attention import Attention, Thresholds
from lms.models.erasure import ErasureRequest
from lms.models.family import AbsenceNotice, FamilyMail, SummarisedWeek, Topic

__all__ = ["AbsenceNotice", "Attention", "ErasureRequest", "FamilyMail", "SummarisedWeek", "Thresholds", "Topic"]
