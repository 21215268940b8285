"""The functions and classes that a checkout's modules define."""

import ast

PACKAGES = ("chat_engine", "reactions", "webhooks")


def defined_names(root):
    found = {}
    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        names = [
            node.name
            for node in ast.parse(path.read_text()).body
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
            and not node.name.startswith("_")
        ]
        if names:
            found[module] = " ".join(names)
    return found
