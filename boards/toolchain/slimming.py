"""Rewrites Python so that it takes less of stock MicroPython's heap, which holds all its code.

Every distinct name stays in the heap for good, at about 25 bytes each. So what only the type
checker reads is dropped, a module's own numbers become constants that need no name, and private
names and parameters are numbered afresh in each module. Every line keeps its number, for
the compiler's messages.
"""

import ast
import re
from collections import Counter
from collections.abc import Container, Iterator, Mapping

_PRIVATE_NAME = re.compile(r"(?<!\w)_[A-Za-z]\w*")
_NUMBER = re.compile(r"^([A-Z_][A-Z0-9_]*) = (-?[0-9][0-9A-Fbx_]*)( +#.*)?$", re.MULTILINE)


def slimmed(sources: Mapping[str, str], public_modules: Container[str]) -> dict[str, str]:
    """Takes and gives each module's text, by import path. Public ones keep their parameters."""
    trees = {module: ast.parse(source) for module, source in sources.items()}
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    mentions = Counter(word for text in sources.values() for word in set(re.findall(r"\w+", text)))
    families = _families(trees)
    numbers: dict[str, dict[str, int]] = {family: {} for family in families.values()}
    slim = {}
    for module, source in sources.items():
        _check_strings(module, trees[module])
        if module not in public_modules:
            source = _with_numbered_parameters(source, trees[module], keywords)
        source = source.replace("\nTYPE_CHECKING = False\n", "\n\n")
        source = source.replace("\nif TYPE_CHECKING:\n", "\nif False:\n")
        slim[module] = _with_short_names(source, mentions, numbers[families[module]])
    return slim


def _with_short_names(source: str, mentions: Mapping[str, int], numbers: dict[str, int]) -> str:
    for name, *_ in _NUMBER.findall(source):
        is_in_a_string = re.search(rf"[\"'].*\b{name}\b", source)
        if mentions[name] == 1 and not (name.startswith("_") or is_in_a_string):
            source = re.sub(rf"\b{name}\b", f"_{name}", source)
    constants = {name for name, *_ in _NUMBER.findall(source) if name.startswith("_")}
    source = _NUMBER.sub(
        lambda line: f"{line[1]} = const({line[2]})" if line[1] in constants else line[0], source
    )

    def short_name(name: re.Match[str]) -> str:
        return name[0] if name[0] in constants else f"_{numbers.setdefault(name[0], len(numbers))}"

    return _PRIVATE_NAME.sub(short_name, source)


def _with_numbered_parameters(source: str, tree: ast.Module, keywords: Container[object]) -> str:
    """Renames parameters by their position, unless some call passes that name as a keyword."""
    lines = source.encode().split(b"\n")  # A node's column counts bytes.
    changes = {}
    for function in _outer_functions(tree):
        inner = list(ast.walk(function))
        in_f_strings = {
            getattr(part, "id", None)
            for node in inner
            if isinstance(node, ast.JoinedStr)
            for part in ast.walk(node)
        }
        shared = {name for node in inner if isinstance(node, ast.Nonlocal) for name in node.names}
        kept = in_f_strings | shared
        names = [one.arg for one in function.args.args if one.arg != "self"]
        for node in inner:
            name = node.arg if isinstance(node, ast.arg) else getattr(node, "id", None)
            if name in names and name not in keywords and name not in kept:
                assert isinstance(node, ast.arg | ast.Name)
                changes[node.lineno - 1, node.col_offset] = (len(name), names.index(name))
    for (row, column), (length, number) in sorted(changes.items(), reverse=True):
        lines[row] = b"%s_%d_%s" % (lines[row][:column], number, lines[row][column + length :])
    return b"\n".join(lines).decode()


def _outer_functions(scope: ast.Module | ast.ClassDef) -> Iterator[ast.FunctionDef]:
    for node in scope.body:
        if isinstance(node, ast.FunctionDef):
            yield node
        elif isinstance(node, ast.ClassDef):
            yield from _outer_functions(node)


def _families(trees: Mapping[str, ast.Module]) -> dict[str, str]:
    """A class shares private names with its base, so their modules must be numbered together."""
    family = {module: module for module in trees}
    for module, tree in trees.items():
        nodes = list(ast.walk(tree))
        bases = {
            ast.unparse(base) for n in nodes if isinstance(n, ast.ClassDef) for base in n.bases
        }
        if any("." in base for base in bases):
            raise SystemExit(f"{module}: import a base class by its own name")
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module and node.module in trees:
                names = {alias.name for alias in node.names}
                if names & bases or any(map(_PRIVATE_NAME.match, names)):
                    old, new = family[module], family[node.module]
                    family = {name: new if one == old else one for name, one in family.items()}
    return family


def _check_strings(module: str, tree: ast.Module) -> None:
    """Renaming goes by the text, so it would also change a string that looks like a name."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and node not in docstrings
        if is_text and _PRIVATE_NAME.search(str(getattr(node, "value", ""))):
            raise SystemExit(f"{module}: a string holds a word that starts with an underscore")
