"""Makes less raw LLVM code of a kernel.

numba gives a variable a slot on the stack if it is used in more than one block, and loads all of it
at each use. For a named tuple of arrays that is hundreds of fields, which LLVM must then prune.
"""

# mypy: allow-untyped-decorators, allow-subclassing-any

from collections import defaultdict
from typing import Any

from numba.core import analysis, compiler, compiler_machinery, ir, lowering, typed_passes
from numba.core.unsafe import eh


class _Lower(lowering.Lower):
    """Keeps a variable as a plain value if it is set once, and owns no reference."""

    def init(self) -> None:
        super().init()
        self._values: dict[str, Any] = {}
        self._steady = set() if self.func_ir.func_id.is_generator else self._find_steady()

    def _find_steady(self) -> set[str]:
        settings = defaultdict(list)
        for label, block in self.blocks.items():
            for statement in block.find_insts(ir.Assign):
                settings[statement.target.name].append((label, statement.value))
        once = {name: each[0] for name, each in settings.items() if len(each) == 1}
        arguments = {name for name, (_, value) in once.items() if self._is_argument(name, value)}
        # An exception may leave a block before a variable is set.
        values = (each.value for _, each in once.values() if isinstance(each, ir.Global))
        if self.context.enable_nrt or any(value is eh.exception_check for value in values):
            return arguments
        dominators = analysis.compute_cfg_from_blocks(self.blocks).dominators()
        for label, used in analysis.compute_use_defs(self.blocks).usemap.items():
            for name in used & once.keys():
                # Blocks are lowered in the order of their labels.
                if once[name][0] >= label or once[name][0] not in dominators.get(label, ()):
                    del once[name]
        return set(once)

    def _is_argument(self, name: str, value: Any) -> bool:
        """One that is taken as it comes. Its caller holds a reference throughout."""
        return isinstance(value, ir.Arg) and self.typeof(f"arg.{value.name}") == self.typeof(name)

    def lower_assign(self, kind: Any, statement: Any) -> Any:
        name, value = statement.target.name, statement.value
        if name in self._steady and self._is_argument(name, value):
            return self.fnargs[value.index]
        return super().lower_assign(kind, statement)

    def _alloca_var(self, name: str, kind: Any) -> None:
        if name not in self._steady:
            super()._alloca_var(name, kind)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._steady:
            self._values[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._steady else super().loadvar(name)

    def delvar(self, name: str) -> None:
        if name not in self._steady:
            super().delvar(name)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "loclab_lowering"
    lowering_class = _Lower


class Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
