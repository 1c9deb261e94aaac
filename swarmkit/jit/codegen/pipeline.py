"""numba's pipeline, cut down for swarmkit's own functions, which it compiles several times as fast.

They count no references, and so must not allocate. Only a constant index counts from the end.
A helper is optimised only within its callers.
"""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from numba import types
from numba.core import cgutils, config, ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags, compile_extra
from numba.core.compiler_machinery import register_pass
from numba.core.ir_utils import get_definition, guard
from numba.core.lowering import Lower
from numba.core.registry import cpu_target

from swarmkit.jit.codegen.arrays import WORD, array_at, part_of
from swarmkit.jit.codegen.scratch import free_at_exits

# Full fastmath would break the tests for NaN; these two let sums vectorise.
OPTIONS = {"fastmath": {"contract", "reassoc"}, "error_model": "numpy"}

_NEEDLESS = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.DeadBranchPrune,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
)


def is_own(function: Callable[..., Any]) -> bool:
    return str(function.__module__).startswith("swarmkit.")


class _Lower(Lower):
    def extract_function_arguments(self) -> Any:
        """A kernel's `start` is not negative, which spares every row's index its wrap-around."""
        arguments = super().extract_function_arguments()
        if self.metadata["is_kernel"]:
            self.builder.assume(self.builder.icmp_signed(">=", arguments[-2], WORD(0)))
        return arguments

    def lower_normal_function(self, description: Any) -> None:
        super().lower_normal_function(description)
        free_at_exits(self.function)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not (part := self._part(array, index)):
            return super().lower_getitem(result, expression, array, index, signature)
        kind = signature.return_type
        if part[1]:
            value = array_at(self.context, self.builder, kind, *part)
        else:
            value = self.context.unpack_value(self.builder, kind, part[0])
        return self.context.cast(self.builder, value, kind, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if not (part := self._part(array, index)) or part[1]:
            return super().lower_setitem(array, index, value, signature)
        kind = self.typeof(array.name).dtype
        stored = self.context.cast(self.builder, self.loadvar(value.name), self.typeof(value.name), kind)
        return self.context.pack_value(self.builder, kind, stored, part[0])

    def _part(self, array: Any, index: Any) -> tuple[Any, list[Any]] | None:
        """None unless whole numbers index a contiguous array, and none is written with a minus sign."""
        kind, given, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        kinds = list(given) if isinstance(given, types.BaseTuple) else [given]
        is_plain = isinstance(kind, types.Array) and kind.layout == "C" and not self.context.enable_nrt
        if not is_plain or {*map(types.unliteral, kinds)} != {types.int64} or self._is_negative(index):
            return None
        value = self.loadvar(index.name)
        values = [value] if given is kinds[0] else cgutils.unpack_tuple(builder, value)
        for each in values if config.BOUNDSCHECK else ():
            with cgutils.if_unlikely(builder, cgutils.is_neg_int(builder, each)):
                self.context.call_conv.return_user_exc(
                    builder, IndexError, (f"A negative index in {self.loc}",)
                )
        return None if config.BOUNDSCHECK else part_of(builder, self.loadvar(array.name), values)

    def _is_negative(self, index: Any) -> bool:
        made = guard(get_definition, self.func_ir, index)
        if isinstance(made, ir.Const):
            return bool(np.min(made.value) < 0)
        return getattr(made, "op", "") == "build_tuple" and any(map(self._is_negative, made.items))


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "swarmkit_lowering"
    lowering_class = _Lower

    def run_pass(self, state: Any) -> bool:
        if isinstance(state.library, _Library):
            state.targetctx = state.targetctx.subtarget(enable_nrt=False)
        return bool(super().run_pass(state))


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        module = self._final_module
        for function in module.functions:
            if function.name.startswith("NRT_MemInfo_alloc"):
                raise TypeError(f"{self.name} allocates an array, which it would never free.")
        tuning = llvm.create_pipeline_tuning_options(3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = tuning.loop_interleaving = self.unrolls
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(module, builder)

    def serialize_using_object_code(self) -> Any:
        """Nothing links with it, so of the bitcode that numba would keep and parse, the names suffice."""
        names = (each.name for each in self._final_module.functions if not each.is_declaration)
        outline = llvm.parse_assembly("\n".join(f'@"{name}" = global i8 0' for name in names))
        return self.name, "object", (self._get_compiled_object(), outline.as_bitcode())


class _HelperLibrary(_Library):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def compile_function(function: Callable[..., Any], signature: Any, role: str) -> Any:
    """numba's result for a "kernel", a "helper", a "function" that Python calls, or the C "entry"."""
    flags, context, library = Flags(), cpu_target.target_context, None
    cpu_target.options.parse_as_flags(flags, {**OPTIONS, "nopython": True, "forceinline": role == "helper"})
    flags.no_cpython_wrapper = flags.no_compile = role != "function"
    flags.no_cfunc_wrapper = role != "entry"
    if is_own(function):
        library = (_HelperLibrary if role == "helper" else _Library)(context.codegen(), function.__qualname__)
        library.unrolls = role == "kernel"  # which a search's short loops do not repay
        library.enable_object_caching()

    class Pipeline(Compiler):
        def define_pipelines(self) -> Any:
            (pipeline,), state = super().define_pipelines(), self.state
            state.metadata["is_kernel"] = role == "kernel"
            pipeline.passes = [
                (_Lowering if each is typed_passes.NativeLowering else each, text)
                for each, text in pipeline.passes
                if library is None or each not in _NEEDLESS
            ]
            pipeline.finalize()
            return [pipeline]

    typing, arguments, returned = cpu_target.typing_context, signature.args, signature.return_type
    return compile_extra(typing, context, function, arguments, returned, flags, {}, library, Pipeline)
