"""The JSON Schemas of the formats: `python -m rmtp.files.schema docs/schemas` writes them."""

import json
import sys
from pathlib import Path

from rmtp.files.certificate_schema import CERTIFICATE, Schema
from rmtp.files.output import write_atomically
from rmtp.model.day import Day
from rmtp.model.plan import Plan


def schemas() -> dict[str, str]:
    """The text of each schema, by the name of its file."""
    return {
        "rmtp-instance-1.json": _schema(
            Day.model_json_schema(), "rmtp-instance/1", "One day's milk collection."
        ),
        "rmtp-plan-1.json": _schema(
            Plan.model_json_schema(), "rmtp-plan/1", "What the trucks and the tank do."
        ),
        "rmtp-certificate-1.json": _schema(CERTIFICATE, "rmtp-certificate/1", "A bound's proof."),
    }


def _schema(shape: Schema, title: str, description: str) -> str:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema = dialect | shape | {"title": title, "description": description}
    return json.dumps(schema, indent=2) + "\n"


if __name__ == "__main__":
    for name, text in schemas().items():
        write_atomically(Path(sys.argv[1], name), text)
