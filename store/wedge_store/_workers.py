"""Which workers are alive, and where."""

from sqlalchemy import delete, func, select

from wedge_store._database import Database
from wedge_store._tables import workers


class Workers:
    def __init__(self, database: Database, lease_seconds: float) -> None:
        self._database = database
        self._lease_seconds = lease_seconds
        self._alive = workers.c.alive_until > database.clock

    def beat(self, name: str, machine: str, *, ready: bool) -> None:
        """Count as alive for one more lease. ``ready`` says that the worker runs a job or could start one."""
        state = {"machine": machine, "ready": ready, "alive_until": self._database.clock + self._lease_seconds}
        upsert = self._database.insert(workers).values(name=name, **state)
        with self._database.write() as connection:
            connection.execute(upsert.on_conflict_do_update(index_elements=["name"], set_=state))

    def leave(self, name: str) -> None:
        with self._database.write() as connection:
            connection.execute(delete(workers).filter_by(name=name))

    def expire(self) -> None:
        with self._database.write() as connection:
            connection.execute(delete(workers).where(~self._alive))

    def names(self, machine: str | None = None) -> list[str]:
        """The live workers, of one machine or of all."""
        query = select(workers.c.name).where(self._alive)
        with self._database.read() as connection:
            return list(connection.scalars(query if machine is None else query.filter_by(machine=machine)))

    def ready_count(self) -> int:
        with self._database.read() as connection:
            return connection.execute(select(func.count()).where(self._alive, workers.c.ready)).scalar_one()
