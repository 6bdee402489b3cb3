"""Compiling only the rules that an instance uses.

A subclass of a struct brings the data of further rules, and a kernel asks `isinstance(p, Subclass)` before it
reads them. A kernel is compiled anew for each class that it is given, so the answer is known by then. It is
written into the kernel's source, and the branch that is not taken never reaches numba.
"""

import ast
import dis
import linecache
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from functools import cache
from types import CodeType, FunctionType, UnionType
from typing import Any, get_args

from numba import TypingError, types

from evrp_cli.search.kernel.structs import Struct, StructType

_sources: dict[Callable[..., Any], list[str]] = {}


def remember_source(function: Callable[..., Any]) -> None:
    """Read the function's file now, since it may be edited before the function is compiled."""
    linecache.checkcache(function.__code__.co_filename)
    _sources[function] = linecache.getlines(function.__code__.co_filename, function.__globals__)


def widened(numba_type: Any) -> Any:
    """The type as which a kernel takes such an argument: arrays hold 32-bit integers only to save memory."""
    plain = types.unliteral(numba_type)
    return types.int64 if plain in (types.int32, types.uint32) else plain


def variant(function: Callable[..., Any], arguments: Mapping[str, Any]) -> Callable[..., Any]:
    """The function for arguments of these numba types, with `isinstance` answered and integers widened."""
    narrow = [name for name, given in arguments.items() if widened(given) != types.unliteral(given)]
    if not narrow and "isinstance" not in function.__code__.co_names:
        return function
    namespace = {**function.__globals__, "_int64": types.int64}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        namespace[name] = cell.cell_contents
    definition = deepcopy(_definition(function))
    answers = _Answers(definition, arguments, namespace)
    answers.visit(definition)
    for name in narrow:
        [widening] = ast.parse("\n" * (definition.lineno - 1) + f"{name} = _int64({name})").body
        definition.body.insert(0, widening)
    module = compile(ast.Module([definition], []), function.__code__.co_filename, "exec")
    [code] = (c for c in module.co_consts if isinstance(c, CodeType) and c.co_name == definition.name)
    if answers.left_open:
        _refuse_open_questions(code, answers.left_open)
    return FunctionType(code, namespace, argdefs=function.__defaults__)


def _definition(function: Callable[..., Any]) -> ast.FunctionDef:
    code = function.__code__
    try:
        return _definitions("".join(_sources[function]))[code.co_name, code.co_firstlineno]
    except KeyError:
        raise TypingError(f"{code.co_name}: this kernel must be defined in a file, with def") from None


@cache
def _definitions(source: str) -> dict[tuple[str, int], ast.FunctionDef]:
    """By name and first line, which is that of the first decorator."""
    return {
        (node.name, node.decorator_list[0].lineno if node.decorator_list else node.lineno): node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef)
    }


def _refuse_open_questions(code: CodeType, questions: Mapping[int, str]) -> None:
    """Python has dropped the dead branches from the code, and a question in one of those needs no answer."""
    for step in dis.get_instructions(code):
        line = (step.positions and step.positions.lineno) or 0
        if step.argval == "isinstance" and line in questions:
            raise TypingError(
                f"{code.co_filename}:{line}: {code.co_name} cannot be compiled, because {questions[line]} "
                "has no answer before it runs. A kernel can test for a Struct class in an argument, a "
                "struct's field, or a variable that is only assigned from those."
            )


class _Answers(ast.NodeTransformer):
    """Replaces each call of `isinstance` by True or False, or else notes it in `left_open` under its line."""

    def __init__(
        self, definition: ast.FunctionDef, arguments: Mapping[str, Any], namespace: dict[str, Any]
    ) -> None:
        self.left_open: dict[int, str] = {}
        self._arguments, self._namespace = arguments, namespace
        values = dict(_assignments(definition))
        # By variable, all that is assigned to it. None stands for a value with no expression, as in a loop.
        self._assigned: dict[str, list[ast.expr | None]] = defaultdict(list)
        for node in ast.walk(definition):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                self._assigned[node.id].append(values.get(node))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(ast.Name("isinstance"), [subject, asked]):
                found, classes = self._type_of(subject, ()), self._struct_classes(asked)
                if found is not None and classes:
                    answer = isinstance(found, StructType) and any(map(found.derives_from, classes))
                    return ast.copy_location(ast.Constant(answer), node)
                self.left_open[node.lineno] = ast.unparse(node)
        return self.generic_visit(node)

    def _type_of(self, node: ast.expr | None, followed: tuple[str, ...]) -> Any:
        """None if it is unknown, or not the same throughout the function."""
        match node:
            case ast.Name(name) if name not in followed:
                found = {self._type_of(value, (*followed, name)) for value in self._assigned[name]}
                found |= {self._arguments[name]} if name in self._arguments else set()
                return found.pop() if len(found) == 1 else None
            case ast.Attribute(owner, name):
                struct = self._type_of(owner, followed)
                if isinstance(struct, StructType) and name in struct.fields:
                    return struct.fields[name].numba_type
        return None

    def _struct_classes(self, node: ast.expr) -> Sequence[type[Struct]]:
        """Empty unless the expression names a Struct class, or a tuple or union of them."""
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        if any(
            name in self._arguments or self._assigned[name] or name not in self._namespace for name in names
        ):
            return ()
        value = eval(ast.unparse(node), self._namespace)
        classes = (
            get_args(value)
            if isinstance(value, UnionType)
            else value
            if isinstance(value, tuple)
            else (value,)
        )
        return classes if all(isinstance(c, type) and issubclass(c, Struct) for c in classes) else ()


def _assignments(definition: ast.FunctionDef) -> Iterator[tuple[ast.expr, ast.expr | None]]:
    """Each target of an assignment with its value."""
    for node in ast.walk(definition):
        match node:
            case ast.Assign(targets, value):
                for target in targets:
                    yield from _unpacked(target, value)
            case ast.AnnAssign() | ast.NamedExpr():
                yield node.target, node.value


def _unpacked(target: ast.expr, value: ast.expr) -> Iterator[tuple[ast.expr, ast.expr]]:
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple) and len(target.elts) == len(value.elts):
        for pair in zip(target.elts, value.elts, strict=True):
            yield from _unpacked(*pair)
    else:
        yield target, value
