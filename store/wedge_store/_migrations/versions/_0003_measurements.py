"""A batch's blob may hold further arrays with an item for each row, such as `errors`.

No table changes. The new version keeps out earlier releases, which would ignore those arrays and fit other models.
"""

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    pass
