"""Link subroutines into the compiled code that calls them.

`numba.extending.register_jitable` does that too. But it optimises and assembles every function with
all that it calls, at each level of the calls, which doubles the wait of a first run. Here a
subroutine stays as LLVM's intermediate code, and only the outermost function is optimised.
"""

from collections.abc import Callable, Sequence
from functools import cache

from llvmlite import binding, ir
from numba import types
from numba.core import codegen, compiler, typed_passes, untyped_passes
from numba.core.base import BaseContext
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, Signature, infer_global
from numba.extending import lower_builtin


class _LinkOnly(codegen.JITCodeLibrary):
    """Code that is linked into its callers, and never run by itself."""

    _shared_module: "binding.ModuleRef | None"

    def _optimize_functions(self, module: binding.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> binding.ModuleRef:
        """With all that it calls. Only the outermost function asks, so this is done few times."""
        if self._shared_module is None:
            module, libraries = self._final_module.clone(), list(self._linking_libraries)
            for library in libraries:
                if isinstance(library, _LinkOnly):
                    libraries += [x for x in library._linking_libraries if x not in libraries]
            # numba's own code is linked last, since it is left out unless something calls it.
            for library in sorted(dict.fromkeys(libraries), key=lambda x: type(x) is not _LinkOnly):
                is_ours = isinstance(library, _LinkOnly)
                code = library._final_module if is_ours else library._get_module_for_linking()
                module.link_in(code, preserve=True)
            for function in module.functions:
                if not function.is_declaration and function.linkage == binding.Linkage.external:
                    function.linkage = "linkonce_odr"
            self._shared_module = module
        return self._shared_module


class _PlainCompiler(compiler.CompilerBase):
    """numba's passes, less those for closures, array expressions and the like."""

    def define_pipelines(self) -> list[PassManager]:
        passes = PassManager("subroutine")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            typed_passes.NopythonTypeInference,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(step)
        passes.finalize()
        return [passes]


def register(function: Callable[..., object]) -> None:
    """Teach numba to call a subroutine."""

    @cache
    def compile_for(arguments: tuple[types.Type, ...]) -> compiler.CompileResult:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model = False, "numpy"
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _LinkOnly(target.codegen(), function.__qualname__)
        pipeline = _PlainCompiler(typing, target, library, arguments, None, flags, {})
        return pipeline.compile_extra(function)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: Sequence[types.Type], keywords: object) -> Signature | None:
            if keywords:
                return None
            return compile_for(tuple(map(types.unliteral, arguments))).signature

    def call(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
    ) -> ir.Value:
        result = compile_for(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)
