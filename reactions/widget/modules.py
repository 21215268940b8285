"""The widget's modules as they are served: those that every bar needs, joined into core.js.

That takes no build step, and asks two things of those modules: they import by name, without
renaming, and no two of them have a top-level name in common.
"""

import re
from graphlib import TopologicalSorter

from chat_engine.api.assets import AssetView

CORE = "core.js"
IMPORT = re.compile(r'^(?:import {[^}]*}|export \*) from "\./([\w/.-]+)";\n', re.M)
COMMENT = re.compile(r"^ *(?:/\*\*(?:[^*]|\*(?!/))*\*/|//.*)\n", re.M)


class ModuleView(AssetView):
    package = "reactions.widget"
    folder = "js"

    @staticmethod
    def prepare(files: dict[str, str]) -> dict[str, str]:
        needs = {name: IMPORT.findall(files[name]) for name in _imported_by(CORE, files)}
        joined = "".join(IMPORT.sub("", files[n]) for n in TopologicalSorter(needs).static_order())

        def from_core(match: re.Match[str]) -> str:
            return match[0].replace(match[1], CORE) if match[1] in needs else match[0]

        return {
            **{name: IMPORT.sub(from_core, source) for name, source in files.items()},
            # Their own addresses keep working, and lead to the same instances.
            **{name: f'export * from "./{"../" * name.count("/")}{CORE}";\n' for name in needs},
            CORE: COMMENT.sub("", joined),
        }


def _imported_by(name: str, files: dict[str, str]) -> dict[str, None]:
    inner = (each for other in IMPORT.findall(files[name]) for each in _imported_by(other, files))
    return dict.fromkeys([*inner, name])
