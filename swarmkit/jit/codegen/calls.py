"""Teaches numba to call helpers, and functions that are compiled apart or not at all."""

import ctypes
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, Signature, infer_global
from numba.extending import lower_builtin, register_jitable

from swarmkit.jit.codegen.arrays import WORD, data_of, shape_of
from swarmkit.jit.codegen.pipeline import OPTIONS, compile_function, is_own
from swarmkit.jit.codegen.shared_types import SharedType, type_of
from swarmkit.jit.compiler import Compiled, Linked, undeclared
from swarmkit.jit.shared import kind_of

_WORDS = ir.ArrayType(WORD, 2)
_declared: list[Linked] = []  # keeps their words alive


def type_of_value(value: Any) -> Any:
    return cpu_target.typing_context.resolve_value_type(value)


def _annotated_type(hint: Any) -> Any:
    if hint is type(None):
        return types.void
    if get_origin(hint) is tuple:
        return types.Tuple([_annotated_type(each) for each in get_args(hint)])
    return type_of(kind_of(hint))


@cache
def signature_of(function: Callable[..., Any]) -> Any:
    hints = get_type_hints(function, include_extras=True)
    return _annotated_type(hints.pop("return"))(*map(_annotated_type, hints.values()))


@global_compiler_lock
def declare_new_functions() -> None:
    """Before code that may call them is compiled or loaded."""
    while undeclared:
        function = undeclared.pop()
        if isinstance(function, Linked):
            llvm.add_symbol(function.symbol, ctypes.addressof(function.words))
            _declared.append(function)
        elif is_own(function):
            _declare_helper(function)
        else:
            register_jitable(forceinline=True, **OPTIONS)(function)


def _declare_helper(function: Callable[..., Any]) -> None:
    versions: dict[tuple[Any, ...], Any] = {}

    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            names = inspect.signature(function)
            arguments = tuple(map(types.unliteral, names.bind(*arguments, **keywords).args))
            if arguments not in versions:
                versions[arguments] = compile_function(function, Signature(None, arguments, None), "helper")
            return versions[arguments].signature.replace(pysig=names)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        version = versions[signature.args]
        context.add_linking_libs([version.library])
        return context.call_internal(builder, version.fndesc, signature, arguments)

    infer_global(function)(Typing)
    lower_builtin(function, types.VarArg(types.Any))(generate)


def type_of_linked(linked: Linked) -> Any:
    class Typing(AbstractTemplate):
        key = staticmethod(linked.function)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            if keywords:
                return None
            return self.context.resolve_overload(linked, [signature_of(linked.function)], arguments, {})

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = builder.module.globals.get(linked.symbol) or ir.GlobalVariable(
            builder.module, _WORDS, linked.symbol
        )
        call = _call_compiled if isinstance(linked, Compiled) else _call_interpreted
        return call(context, builder, builder.bitcast(words, WORD.as_pointer()), signature, arguments)

    lower_builtin(linked.function, types.VarArg(types.Any))(generate)
    return types.Function(Typing)


def _call_python_side(context: Any, builder: Any, words: Any, arguments: Callable[[], list[Any]]) -> Any:
    """An exception, also one that is already pending, makes the compiled caller return."""
    python = context.get_python_api(builder)
    with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, python.err_occurred())):
        context.call_conv.return_exc(builder)
    function, objects = (
        builder.inttoptr(builder.load(builder.gep(words, [WORD(1)])), python.pyobj),
        arguments(),
    )
    returned = python.call_function_objargs(function, objects)
    for each in objects:
        python.decref(each)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, returned)):
        context.call_conv.return_exc(builder)
    return returned


def _call_compiled(context: Any, builder: Any, words: Any, signature: Any, arguments: Any) -> Any:
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(words))):  # not loaded yet
        context.get_python_api(builder).decref(_call_python_side(context, builder, words, list))
    convention, kinds = context.call_conv, (signature.return_type, signature.args)
    code = builder.inttoptr(builder.load(words), convention.get_function_type(*kinds).as_pointer())
    status, result = convention.call_function(builder, code, *kinds, arguments)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


def _call_interpreted(context: Any, builder: Any, words: Any, signature: Any, arguments: Any) -> Any:
    """Python gets an array or a `Shared` object as a tuple of its address and any shape."""
    python = context.get_python_api(builder)

    def boxed(kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            parts = builder.ptrtoint(data_of(builder, value), WORD), *shape_of(builder, value)
            return build("(" + "L" * len(parts) + ")", *parts)
        if isinstance(kind, SharedType):
            return build("(L)", builder.ptrtoint(value, WORD))
        if isinstance(kind, types.Float):
            return python.float_from_double(value)
        return python.bool_from_bool(value) if kind == types.boolean else python.long_from_longlong(value)

    def build(form: str, *values: Any) -> Any:
        kind = ir.FunctionType(python.pyobj, [python.cstring], var_arg=True)
        function = cgutils.get_or_insert_function(builder.module, kind, "Py_BuildValue")
        return builder.call(function, [context.insert_const_string(builder.module, form), *values])

    returned = _call_python_side(context, builder, words, lambda: list(map(boxed, signature.args, arguments)))
    if signature.return_type == types.void:
        result = context.get_dummy_value()
    else:
        result = context.cast(builder, python.float_as_double(returned), types.float64, signature.return_type)
    python.decref(returned)
    return result
