"""What the store refuses, and what can go wrong under it. Every message is fit to show to a client."""


class StoreError(Exception):
    """Base of the store's errors."""


class NotFoundError(StoreError):
    """No such id, or it is another tenant's."""

    def __init__(self, kind: str, id: str) -> None:
        super().__init__(f"There is no {kind} with the id {id[:80]!r}. Check the id; it may have been deleted.")


class ConflictError(StoreError):
    """The thing exists, but its state does not allow this."""


class ChangedError(ConflictError):
    """Another request changed what this one was checked against. Read the tensor again, and start over."""


class KeyReusedError(StoreError):
    """An idempotency key came again with another request."""


class PageTokenError(StoreError):
    """A page token that no list gave out."""


class QueueFullError(StoreError):
    """The tenant has as many queued jobs as it may."""

    retry_after = 5


class UnavailableError(StoreError):
    """The database or the blob storage did not answer. Trying again may work."""

    retry_after = 1


class StorageFullError(UnavailableError):
    """There is no room to write."""

    retry_after = 30

    def __init__(self) -> None:
        super().__init__("The service's disk is full, so nothing was stored. Try again when space has been freed.")


class CorruptBlobError(StoreError):
    """Stored arrays are missing, or are not what was written."""


class MissingBlobError(CorruptBlobError):
    """A blob is gone: either its record was deleted a moment ago, or the storage lost it."""


class SetupError(StoreError):
    """The settings or the stored format do not fit this release. For the operator to put right."""
