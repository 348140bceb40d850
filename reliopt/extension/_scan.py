"""What Python source depends on, read without running it: the modules it imports and the files it reads."""

from __future__ import annotations

import ast
import posixpath
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

ANY_MODULE = "*"
"""Stands for a module whose name is only known when the code runs."""

_IMPORTING = ("import_module", "__import__")
_READING = re.compile(r"open|read.*|_?load.*|genfromtxt|fromfile|parse|run_path|spec_from_file_location")
_WRITING = re.compile(r"write.*|save.*|dump|export|touch|unlink|to_(csv|excel|json|parquet|pickle)|.*Handler")
_DATA = re.compile(r".+\.(csv|tsv|json|ya?ml|xlsx?|np[yz]|pkl|joblib|parquet|mat|dat|h5|onnx)", re.IGNORECASE)
_SCRIPT = re.compile(r".+\.(py|sh|m|jl|R)")
_STARTING = ("Popen", "system", "check_call", "check_output")
_LONGEST_PATH = 500


@lru_cache(maxsize=256)
def parse(source: bytes | str) -> ast.Module:
    """The code that runs on import. Broken source has none: importing it will say what is wrong."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return ast.Module([], [])
    for node in tree.body:
        if isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'":
            node.body = []
    return tree


def imported_names(tree: ast.AST, depth: int = 0) -> set[str]:
    """The top-level modules that it imports, also inside functions. It lies in `depth` nested packages."""
    names: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level in (0, depth + 1):
            names.update([node.module] if node.module else (alias.name for alias in node.names))
        elif isinstance(node, ast.Call) and _called(node) in _IMPORTING and node.args:
            first = node.args[0]
            names.add(str(first.value) if isinstance(first, ast.Constant) else ANY_MODULE)
    return {name.partition(".")[0] for name in names} - {""}


def read_paths(trees: Iterable[ast.AST], texts: Mapping[str, str] | None = None) -> set[str]:
    """Paths that are spelt out in the code, or in the globals `texts`, and that it seems to read.

    One that it writes is left out: a log would otherwise change the fingerprint with every design. So is
    what a function reads in code that starts programs, since that is most likely what they wrote.
    """
    trees = list(trees)
    starts_programs = any(_starts_a_program(node) for tree in trees for node in ast.walk(tree))
    statements = [each for tree in trees for each in _statements(tree, False)]
    held = {name: [text] for name, text in (texts or {}).items()}
    read: set[str] = set()
    written: set[str] = set()
    # Twice, since a function may stand above the constant that it uses.
    for statement, is_in_function in statements * 2:
        words = _words(statement, held)
        calls = [node for node in ast.walk(statement) if isinstance(node, ast.Call)]
        if any(map(_writes, calls)):
            written.update(words)
            continue
        reads = any(_READING.fullmatch(_called(call)) for call in calls)
        read.update(filter(_SCRIPT.fullmatch, words))
        if not (starts_programs and is_in_function):
            read.update(words if reads else filter(_DATA.fullmatch, words))
        if not reads and isinstance(statement, ast.Assign | ast.AnnAssign):
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            if isinstance(target, ast.Name) and words:
                held[target.id] = words[-1:]
    return read - written


def _statements(node: ast.AST, is_in_function: bool) -> Iterator[tuple[ast.AST, bool]]:
    """Simple statements, and the expressions that head compound ones."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.expr | ast.Assign | ast.AnnAssign | ast.AugAssign):
            yield child, is_in_function
        else:
            yield from _statements(child, is_in_function or isinstance(child, ast.FunctionDef))


def _words(statement: ast.AST, held: Mapping[str, list[str]]) -> list[str]:
    """Its texts, and last the path that they make together, as in `HERE / "data" / "prices.csv"`."""
    leaves = [node for node in ast.walk(statement) if isinstance(node, ast.Constant | ast.Name)]
    words: list[str] = []
    for node in sorted(leaves, key=lambda leaf: (leaf.lineno, leaf.col_offset)):
        if isinstance(node, ast.Name):
            words += held.get(node.id, [])
        elif isinstance(node.value, str):
            words.append(node.value)
    words = [word for word in words if 0 < len(word) < _LONGEST_PATH and "\0" not in word][:8]
    return [*words, *(posixpath.join(*words[:count]) for count in range(2, len(words) + 1))]


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def _starts_a_program(node: ast.AST) -> bool:
    is_call = isinstance(node, ast.Call) and _called(node) in _STARTING
    return is_call or (isinstance(node, ast.Name) and node.id == "subprocess")


def _writes(call: ast.Call) -> bool:
    if _called(call) != "open":
        return bool(_WRITING.fullmatch(_called(call)))
    given = [*call.args, *(keyword.value for keyword in call.keywords)]
    modes = (node.value for node in given if isinstance(node, ast.Constant) and isinstance(node.value, str))
    return any(re.fullmatch(r"[wax][bt+]*|rb?\+b?", mode) for mode in modes)
