"""Print the command line's commands and their parameters as JSON. It runs on the releases too."""

import json

import typer

from wedge_cli import _app


def describe(command, path="wedge"):
    found, places = {path: {}}, iter(range(len(command.params)))
    for own in command.params:
        names = [f"argument {next(places)}"] if own.param_type_name == "argument" else own.opts + own.secondary_opts
        facts = {"required": own.required, "takes": not getattr(own, "is_flag", False)}
        facts |= {"many": own.multiple or own.nargs == -1, "choices": list(getattr(own.type, "choices", ()))}
        found[path] |= dict.fromkeys(names, facts | {"variable": own.envvar})
    for name, below in getattr(command, "commands", {}).items():
        found |= describe(below, f"{path} {name}")
    return found


def commands():
    return describe(typer.main.get_command(_app.build_app() if hasattr(_app, "build_app") else _app.app))


if __name__ == "__main__":
    print(json.dumps(commands()))
