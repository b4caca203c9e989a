from core.admin import audit, jobs  # noqa: F401
from core.admin.base import OperationAdmin, ReadOnlyMixin, actor_of

__all__ = ["OperationAdmin", "ReadOnlyMixin", "actor_of"]
