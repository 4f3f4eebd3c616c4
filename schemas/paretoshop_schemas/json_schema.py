"""Writes the JSON Schema files and the AsyncAPI document: `python -m paretoshop_schemas.json_schema FOLDER`."""

import sys
from pathlib import Path

from paretoshop_schemas.specs.json_schema import schema_files

if __name__ == "__main__":
    for name, text in schema_files().items():
        (Path(sys.argv[1]) / name).write_text(text)
