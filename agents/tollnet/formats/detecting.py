"""Which format a file has, from its content alone."""

import re
from collections.abc import Callable

from tollnet.formats.draft import Draft, File, Plain
from tollnet.formats.json_text import read_json
from tollnet.formats.repetita import read_repetita
from tollnet.formats.text import decode, read_bytes
from tollnet.formats.yaml_text import read_yaml


def read_file(file: File) -> Draft | Plain:
    assert file.path
    file.text = decode(read_bytes(file.path, file.name), file)
    if re.match(r"\s*(NODES|DEMANDS) \d", file.text):
        return read_repetita(file)
    read: Callable = read_json if file.text.lstrip().startswith("{") else read_yaml
    return Plain(file, *read(file))
