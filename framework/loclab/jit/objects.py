"""Python objects that kernels can take as `self`. Unlike numba's jitclass, they are cached."""

import functools
import inspect
import typing
from collections.abc import Mapping
from types import MethodType
from typing import Any, ClassVar

from numba import types
from numba.extending import is_jitted

from loclab.jit.decorators import class_digest, inner_kernel, kernel_for
from loclab.jit.fallback import broken, relying_on
from loclab.jit.layout import layout_of, read_layout

with relying_on("objects"):
    from loclab.jit.internals import object_type


class Compiled:
    """An object whose methods and properties may be kernels. They see its annotated attributes.

    Both sides may set a `bool`, an `int` or a `float`. Any other attribute, such as an array or a
    named tuple of them, is fixed by the first call of a kernel. A kernel may also call a Python
    method that takes nothing and returns nothing.
    """

    _in_kernels: ClassVar[Mapping[str, str]] = {}
    """Names that stand for another attribute when a kernel uses them."""
    _digest: ClassVar[str]
    _cells: Any

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._digest = class_digest(cls)
        layout = read_layout(cls)
        for name in layout.numbers:
            setattr(cls, name, _Number(name, getattr(cls, name, 0)))
        for name in (*layout.parts, *layout.fixed):
            setattr(cls, name, _Fixed(name))
        for name, member in list(vars(cls).items()):
            if is_jitted(member):
                setattr(cls, name, _Method(member))

    def __new__(cls, *_: Any, **__: Any) -> typing.Self:
        self = super().__new__(cls)
        layout = layout_of(cls)
        defaults = {name: getattr(cls, name) for name in layout.numbers}
        self._cells = layout.cells(_owner=id(self), **defaults)
        return self

    def __reduce__(self) -> typing.NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be copied: kernels know it by its address")

    def _call_back(self, method: str) -> None:
        """Every call from a kernel to Python comes through here."""
        getattr(self, method)()

    @classmethod
    def _kernel(cls, name: str) -> Any:
        """The kernel behind a method or a property, or None if it is Python."""
        member = inspect.getattr_static(cls, name)
        function = member.fget if isinstance(member, property) else getattr(member, "kernel", None)
        return kernel_for(cls, function) if is_jitted(function) else None

    @functools.cached_property
    def _numba_type_(self) -> Any:
        """numba asks for this at each call. The first time, the cells get their addresses."""
        try:
            if "objects" not in broken:
                return object_type.type_of(self)
        except Exception:
            if self._numba_is_sound():
                raise
        return types.pyobject

    def _numba_is_sound(self) -> bool:
        """Asked when an object fails to compile: is that the fault of its own code?"""
        return isinstance(self, _Probe) or _probe_works()


class _Number:
    def __init__(self, name: str, default: float) -> None:
        self.name, self.default = name, default

    def __get__(self, instance: Compiled | None, _: type) -> Any:
        return self.default if instance is None else getattr(instance._cells, self.name)

    def __set__(self, instance: Compiled, value: float) -> None:
        setattr(instance._cells, self.name, value)


class _Fixed:
    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, instance: Compiled | None, owner: type) -> Any:
        if instance is not None and self.name not in vars(instance):
            raise RuntimeError(
                f"{owner.__name__}.{self.name} must be set before a kernel is called"
            )
        return self if instance is None else vars(instance)[self.name]

    def __set__(self, instance: Compiled, value: Any) -> None:
        if "_numba_type_" in vars(instance):
            owner = type(instance).__name__
            raise AttributeError(f"kernels hold {owner}.{self.name} already; change it in place")
        vars(instance)[self.name] = value


class _Method:
    """Each subclass gets its own copy of an inherited kernel, since it may override a callee."""

    def __init__(self, kernel: Any) -> None:
        self.kernel = kernel

    def __get__(self, instance: Compiled | None, owner: type) -> Any:
        if instance is None:
            return self.kernel
        return MethodType(kernel_for(owner, self.kernel), instance)


class _Probe(Compiled):
    """Uses all that kernels can do with an object."""

    count: int
    steps: tuple[int, int]

    def bump(self) -> None:
        self.count += 1

    @property
    @inner_kernel
    def step(self) -> int:
        return self.steps[1]

    @inner_kernel
    def add(self) -> None:
        self.count += self.step

    @inner_kernel
    def work(self) -> None:
        self.add()
        self.bump()


@functools.cache
def _probe_works() -> bool:
    with relying_on("objects"):
        probe = _Probe()
        probe.steps = (1, 2)
        probe.work()
        if probe.count != 3:
            raise RuntimeError("a kernel gave a wrong result")
    return "objects" not in broken
