"""Compiles a kernel and all that it calls as one program.

numba optimises each function and makes its machine code, then does both again within every caller.
Here a function stays as raw LLVM code until Python calls it, or a kernel above it. Only a large
one becomes a program of its own, which all its callers share.
"""

# mypy: allow-subclassing-any

import copy
import functools
import itertools
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding as llvm
from numba.core import bytecode, cgutils, codegen, compiler, config, targetconfig
from numba.core.environment import Environment, lookup_environment
from numba.core.runtime import rtsys

_ENVIRONMENT = "_ZN08NumbaEnv"
"""The prefix of the variables through which machine code finds its Python constants."""
_RECURSIVE = codegen.RuntimeLinker.PREFIX
"""That of the variables through which kernels call each other in a circle."""
_LARGE = 7000
"""Instructions, callees included. A call of such a function costs little beside its work."""

# A function's symbol holds a serial number. Cached code must not take the name of another's.
bytecode.FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


def link(body: Any, arguments: tuple[Any, ...]) -> Any:
    """numba's `CompileResult` for a call from Python."""
    generator = body.targetctx.codegen()
    with _postponing(generator):
        body.compile(arguments)
        compiled = body.overloads[arguments]
        description = copy.copy(compiled.fndesc)
        description.env_name += (
            secrets.token_hex()
        )  # The wrapper adds constants that the body lacks.
        environment = Environment.from_fndesc(description)
        context = compiled.target_context.subtarget(environment=environment, fndesc=description)
        program = _Program(generator, description.llvm_cpython_wrapper_name)
        program.add_linking_library(compiled.library)
        program.add_linking_library(rtsys.library)
        flags = body.targetdescr.options.parse_as_flags(compiler.Flags(), body.targetoptions)
        with context.push_code_library(program), targetconfig.ConfigStack().enter(flags):
            context.create_cpython_wrapper(program, description, environment, None, True)
    return compiled._replace(
        entry_point=context.get_executable(program, description, environment),
        reload_init=[*compiled.reload_init, *program._reload_init],
        library=program,
        fndesc=description,
        environment=environment,
        type_annotation="",
        metadata={},
    )


@contextmanager
def _postponing(generator: Any) -> Iterator[None]:
    """Within this, numba puts all code into `_Postponed` libraries, that of its own NumPy too."""
    before, generator._library_class = generator._library_class, _Postponed
    try:
        yield
    finally:
        generator._library_class = before


class _Postponed(codegen.JITCodeLibrary):
    """One function's code. If anything but a `_Program` needs it, it is finished as numba would."""

    def __init__(self, generator: Any, name: str) -> None:
        super().__init__(generator, name)
        self.sources: list[Any] = []
        self._reload_init: set[Any] = set()  # What must run before it loads; numba 0.62 lacks this.

    def add_ir_module(self, source: Any) -> None:
        self.sources.append(source)

    def add_linking_library(self, library: Any) -> None:
        self._linking_libraries.append(library)

    def get_pointer_to_function(self, name: str) -> int:
        defined = any(name in source.globals for source in self.sources)
        return super().get_pointer_to_function(name) if defined or self._finalized else 0

    @property
    def codegen(self) -> Any:
        return self._codegen if self._finalized else _NoMachineCode(self._codegen)

    @functools.cached_property
    def raw(self) -> Any:
        module = self._final_module.clone()
        for source in self.sources:
            module.link_in(llvm.parse_assembly(cgutils.normalize_ir_text(str(source))))
        for function in module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "weak_odr"
        return module

    @functools.cached_property
    def apart(self) -> "_Program | None":
        """This function as a program, if it is large."""
        functions = [each for source in self.sources for each in source.functions if each.blocks]
        exported = [each.name for each in functions if not each.linkage]
        within = [self, *filter(_is_raw, _below(self, {}))]
        sources = [source for library in within for source in library.sources]
        blocks = (block for one in sources for each in one.functions for block in each.blocks)
        if (
            sum(len(block.instructions) for block in blocks) < _LARGE
            or len(exported) != 1
            or exported[0].startswith("_ZN5numba")
            or any(name.startswith(_RECURSIVE) for source in sources for name in source.globals)
        ):
            return None
        program = _Program(self._codegen, exported[0])
        program.sources, program._linking_libraries = self.sources, self._linking_libraries
        program.finalize()
        return program

    def finalize(self) -> None:
        for library in self._linking_libraries:
            library._ensure_finalized()
        for source in self.sources:
            super().add_ir_module(source)
        super().finalize()
        self._set_environments()

    def _set_environments(self) -> None:
        for variable in self._final_module.global_variables:
            if (environment := lookup_environment(variable.name)) is not None:
                self._codegen.set_env(variable.name, environment)


class _NoMachineCode:
    """The code generator of a postponed library, which has no place for an environment yet."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return (lambda *_: None) if name == "set_env" else getattr(self._generator, name)


class _Program(_Postponed):
    """A function, which names the library, and the code below it."""

    def finalize(self) -> None:
        self.enable_object_caching()
        self.shared: dict[_Program, None] = {}
        """The programs that this one needs, each after those that it needs in turn."""
        module = self._final_module = self.raw
        # Finished libraries go last, since only what is called by then is taken from them.
        for library in sorted(_below(self, {}), key=lambda each: each._finalized):
            if library._finalized:
                module.link_in(library._get_module_for_linking(), preserve=True)
            elif program := library.apart:
                self.shared |= program.shared | {program: None}
                self._reload_init.update(program._reload_init)
            else:
                module.link_in(library.raw, preserve=True)
            self._reload_init.update(getattr(library, "_reload_init", ()))
        self._hide_the_callees()
        self._optimise()
        self._finalize_final_module()
        self._set_environments()

    def _get_module_for_linking(self) -> Any:
        """Nothing links a program in. The cache needs this only to know the function's name."""
        return llvm.parse_assembly(f'@"{self.name}" = global i8 0')

    def _hide_the_callees(self) -> None:
        """LLVM may then drop what is unused or inlined, and the arguments that no one reads."""
        variables = list(self._final_module.global_variables)
        recursive = {each.name.removeprefix(_RECURSIVE) for each in variables}
        for function in self._final_module.functions:
            ours = function.linkage == llvm.Linkage.weak_odr
            if ours and function.name not in (self.name, *recursive):
                function.linkage = "internal"
        for variable in variables:
            if variable.name.startswith(_ENVIRONMENT):
                variable.linkage = "linkonce_odr"

    def _optimise(self) -> None:
        """Reference counts are pruned early as well, or they would keep loops from vectorising."""
        tuning = llvm.create_pipeline_tuning_options(min(config.OPT, 2))
        tuning.loop_vectorization, tuning.loop_unrolling = bool(config.LOOP_VECTORIZE), False
        early = llvm.create_new_module_pass_manager()
        early.add_global_dead_code_eliminate_pass()
        early.add_sroa_pass()
        early.add_instruction_combine_pass()
        early.add_simplify_cfg_pass()
        builders = [llvm.create_pass_builder(self._codegen._tm, tuning) for _ in range(2)]
        for passes, builder in zip(
            (early, builders[1].getModulePassManager()), builders, strict=True
        ):
            passes.add_refprune_pass()
            passes.run(self._final_module, builder)


def _below(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    """The libraries that one calls, and those that the raw ones among them call in turn."""
    for each in library._linking_libraries:
        if each not in found:
            found[each] = None
            if _is_raw(each):
                _below(each, found)
    return found


def _is_raw(library: Any) -> bool:
    return not library._finalized and not library.apart
