"""Link-time optimisation for the kernels.

Left alone, Numba optimises every function together with all that it calls, again at each level of the calls, and
unrolls and vectorises loops that here run once or twice. These pipelines optimise once, when an entry is linked.
They reach into Numba, so `compiling` imports them only with the versions that they are known to work with.
"""

from functools import cache
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Part(JITCodeLibrary):
    """A kernel's own code. It is never run as it is, only linked into entries."""

    def finalize(self) -> None:
        self.callees, self._linking_libraries = self._linking_libraries, []  # type: ignore[has-type,var-annotated]
        super().finalize()

    def _optimize_final_module(self) -> None:
        pass

    def _verify_declare_only_symbols(self) -> None:
        pass


class _Whole(JITCodeLibrary):
    """An entry's code, linked with all that it calls and then optimised as one module."""

    def finalize(self) -> None:
        self._own = {function.name for function in self._final_module.functions if not function.is_declaration}
        for library in self._linking_libraries:
            self._linking_libraries += [c for c in getattr(library, "callees", ()) if c not in self._linking_libraries]
        # The linker takes only what is already called, so callers come before their callees.
        self._linking_libraries.sort(key=_height, reverse=True)
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._own:
                # LLVM may then drop the arguments that a kernel does not use: most of the tables' fields.
                function.linkage = llvm.Linkage.internal
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
        builder = llvm.create_pass_builder(self.codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


@cache
def _height(library: Any) -> int:
    """The length of the longest chain of calls that starts at a kernel."""
    return 1 + max(map(_height, set(getattr(library, "callees", ()))), default=0)


class PartCompiler(Compiler):
    """Numba's pipeline for a kernel that only other kernels call. It leaves the module's optimisation to the entry."""

    library_class: type = _Part

    def compile_extra(self, func: Any) -> Any:
        """Compile the Python function `func` into a new library of the `library_class`."""
        self.state.library = self.library_class(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class WholeCompiler(PartCompiler):
    """Numba's pipeline for an entry."""

    library_class = _Whole
