"""The JSON schema that editors use to complete and check a study."""

import json

from relpipe.study.root import Study


def schema_text() -> str:
    """The schema of the study format, as the text of a JSON file."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(schema | Study.model_json_schema(), indent=2) + "\n"
