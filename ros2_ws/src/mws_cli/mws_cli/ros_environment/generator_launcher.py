"""Runs one of rosidl's generators, and spares it the work that it would repeat. What it writes is the same.

python generator_launcher.py GENERATOR [ARGUMENT]...

Six generators run in a build. Left alone, each parses every interface again with an Earley parser, and scans and
compiles its templates again for every message. That is most of their time. This leans on the insides of rosidl
and empy, so it is only for the ROS wheels, whose versions are pinned, and it leaves any other empy as it is.
"""

import functools
import hashlib
import os
import pickle
import runpy
import sys
from pathlib import Path
from typing import Any

KNOWN_EMPY = "4.2."


def parse_each_interface_once(folder: Path) -> None:
    """Have rosidl's parser keep its results in `folder`, for the generators that run later."""
    from rosidl_parser import parser

    parse = parser.parse_idl_string

    def parse_once(idl: str, png_file: None = None) -> Any:
        kept = folder / hashlib.sha256(idl.encode()).hexdigest()
        if not kept.exists():
            folder.mkdir(exist_ok=True)
            draft = kept.with_suffix(f".{os.getpid()}")
            draft.write_bytes(pickle.dumps(parse(idl)))
            draft.replace(kept)
        return pickle.loads(kept.read_bytes())

    parser.parse_idl_string = parse_once


def scan_each_template_once() -> None:
    """Have empy keep the tokens of each template, and the compiled form of the Python in it."""
    import em

    if not em.__version__.startswith(KNOWN_EMPY):
        return
    tokens: dict[str, list[Any]] = {}
    compiled = functools.cache(compile)

    def expand(interpreter: Any, template: str, locals: dict[str, Any] | None = None) -> None:
        if template not in tokens:
            # The added markup expands to nothing. It ends a last token that could otherwise go on.
            scanner = em.Scanner(interpreter.config, interpreter.getContext(), interpreter.currents, f"{template}@\n")
            tokens[template] = list(iter(scanner.one, None))
        interpreter.runSeveral(tokens[template], locals)

    em.Interpreter.string = expand
    em.evalFunc = lambda code, *scopes: eval(compiled(code.lstrip(), "<template>", "eval"), *scopes)
    em.execFunc = lambda code, *scopes: exec(compiled(code, "<template>", "exec"), *scopes)


def main() -> None:
    """Become the generator that the arguments name."""
    # The generators run in different folders, but their files of arguments all lie at the top of the build.
    arguments = Path(sys.argv[sys.argv.index("--generator-arguments-file") + 1])
    parse_each_interface_once(arguments.with_name("parsed_idl"))
    scan_each_template_once()
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
