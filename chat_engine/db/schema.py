"""The parts of the schema that Django's migrations cannot express on their own."""

from functools import cache
from importlib.resources import files
from typing import Any

from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


class CascadeFrom(models.BaseConstraint):
    """A foreign key with ON DELETE CASCADE in the database, which raw SQL obeys too."""

    def __init__(self, table: str, columns: list[str], *, name: str) -> None:
        super().__init__(name=name)
        self.table = table
        self.columns = columns

    def constraint_sql(self, model: Any, schema_editor: Any) -> Any:
        # Deferred, because the same migration may create the other table later.
        schema_editor.deferred_sql.append(self.create_sql(model, schema_editor))

    def create_sql(self, model: Any, schema_editor: Any) -> Any:
        return (
            f"ALTER TABLE {model._meta.db_table} ADD CONSTRAINT {self.name} "
            f"FOREIGN KEY ({', '.join(self.columns)}) REFERENCES {self.table} ON DELETE CASCADE"
        )

    def remove_sql(self, model: Any, schema_editor: Any) -> Any:
        return f"ALTER TABLE {model._meta.db_table} DROP CONSTRAINT {self.name}"

    def validate(self, *args: Any, **kwargs: Any) -> None:
        """Nothing to add: the model's field already checks that the other row exists."""

    def deconstruct(self) -> Any:
        path, _, kwargs = super().deconstruct()
        return path, (self.table, self.columns), kwargs

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CascadeFrom) and self.deconstruct() == other.deconstruct()


# The options of a ForeignKey whose constraint is a CascadeFrom.
BY_DATABASE: dict[str, Any] = {
    "on_delete": models.DO_NOTHING,
    "db_constraint": False,
    "db_index": False,
}


def install_sql(package: str, *names: str, migration: str = "0001") -> migrations.RunPython:
    """A migration step that runs a package's frozen files `migrations/sql/<migration>_<name>.sql`.

    Today's definitions are in its folder `sql`, from which scripts/freeze_sql.py copies changes.
    """

    def run(apps: object, schema_editor: BaseDatabaseSchemaEditor) -> None:
        # A function may name a table that another app's migration has yet to create.
        schema_editor.execute("SET LOCAL check_function_bodies = off")
        for name in names:
            frozen = read_sql(f"{package}.migrations", f"{migration}_{name}")
            schema_editor.execute(frozen, params=None)

    return migrations.RunPython(run)


def expect_crowds(table: str, column: str) -> migrations.RunSQL:
    """Has the planner assume ten rows for each value of a column.

    While most messages have one reaction, it would rate an index on the message alone as good as
    the full key, and then read every reaction of a popular message to find one user's.
    """
    return migrations.RunSQL(f"ALTER TABLE {table} ALTER {column} SET (n_distinct = -0.1)")


@cache
def read_sql(package: str, name: str) -> str:
    return (files(package) / "sql" / f"{name}.sql").read_text(encoding="utf-8")
