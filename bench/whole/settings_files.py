"""Reads settings in three formats, merges them into records, and writes them out again."""

import configparser
import dataclasses
import io
import json
import pprint
import shlex
import tomllib


@dataclasses.dataclass(order=True)
class Service:
    name: str
    port: int
    command: list
    limits: dict = dataclasses.field(default_factory=dict, compare=False)


def section(n):
    return f'[service{n}]\nport = {8000 + n}\ncommand = "serve --workers {n % 9} --name \'service {n}\'"\n'


toml = "\n".join(f"{section(n)}limits = {{ memory = {n * 64}, tags = ['a', 'b{n}'] }}\n" for n in range(900))
ini = configparser.ConfigParser()
ini.read_string("\n".join(section(n) for n in range(900)))
services = [
    Service(name, ini.getint(name, "port"), shlex.split(table["command"]), table["limits"])
    for name, table in tomllib.loads(toml).items()
]
records = [dataclasses.asdict(service) for service in sorted(services)]
text = io.StringIO()
ini.write(text)
print(len(text.getvalue()), len(pprint.pformat(records, width=60)), len(json.dumps(records, sort_keys=True)))
