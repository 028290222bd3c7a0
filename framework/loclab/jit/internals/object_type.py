"""How numba sees a `Compiled` object: as the address of its cells."""

# mypy: allow-untyped-decorators, allow-subclassing-any

import ctypes
import functools
import inspect
import zlib
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils, errors, imputils
from numba.core.typing import templates
from numba.experimental import structref
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from loclab.jit.decorators import kernel, kernel_for
from loclab.jit.layout import layout_of

_NUMBERS = {bool: types.boolean, int: types.int64, float: types.float64}


class _ObjectType(types.Type):
    def __init__(self, owner: Any, fixed: Any, parts: tuple[Any, ...]) -> None:
        self.owner, self.fixed, self.parts = owner, fixed, parts
        contents = zlib.crc32(f"{fixed}{parts}".encode())
        super().__init__(f"{owner.__module__}.{owner.__qualname__}#{contents:x}")

    @property
    def key(self) -> tuple[Any, ...]:
        return self.owner, self.fixed, self.parts

    def meaning(self, name: str) -> str:
        return str(self.owner._in_kernels.get(name, name))

    def stored(self, name: str) -> Any:
        """The type of an annotated attribute, or None."""
        layout = layout_of(self.owner)
        if name in layout.numbers:
            return _NUMBERS[layout.numbers[name]]
        if name in layout.parts:
            return self.parts[layout.parts.index(name)]
        return self.fixed[layout.fixed.index(name)] if name in layout.fixed else None


_object_type: Callable[..., Any] = functools.cache(_ObjectType)
register_model(_ObjectType)(models.OpaqueModel)


def type_of(instance: Any) -> _ObjectType:
    """It also gives the object's cells the addresses of its parts and its fixed attributes."""
    owner, cells, fixed_type = type(instance), instance._cells, None
    layout = layout_of(owner)
    parts = [getattr(instance, name) for name in layout.parts]
    for name, part in zip(layout.parts, parts, strict=True):
        setattr(cells, name, ctypes.addressof(part._cells))
    if layout.fixed:
        values = tuple(getattr(instance, name) for name in layout.fixed)
        pinned = instance._pinned = kernel_for(owner, _pin)(values)
        cells._fixed, fixed_type = pinned._meminfo.data, pinned._numba_type_.field_dict["values"]
    instance._address = ctypes.addressof(cells)
    return _object_type(owner, fixed_type, tuple(part._numba_type_ for part in parts))


@structref.register
class _PinnedType(types.StructRef):
    pass


class _Pinned(structref.StructRefProxy):
    """A tuple in numba's own form, at an address that stays the same."""


structref.define_proxy(_Pinned, _PinnedType, ["values"])


@kernel
def _pin(values: tuple[Any, ...]) -> _Pinned:
    return _Pinned(values)


@unbox(_ObjectType)
def _unbox(_: Any, instance: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(instance, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Attributes(templates.AttributeTemplate):
    key = _ObjectType

    def generic_resolve(self, kind: _ObjectType, name: str) -> Any:
        name = kind.meaning(name)
        member = inspect.getattr_static(kind.owner, name, None)
        if (stored := kind.stored(name)) is not None or member is None:
            return stored
        if isinstance(member, property):
            return _signature(self.context, kind, name, ()).return_type
        return types.BoundFunction(_method_template(name), kind)


@functools.cache
def _method_template(name: str) -> type:
    """numba types a method through a template, and generates its call by the template's key."""

    class Template(templates.AbstractTemplate):
        key = (_ObjectType, name)

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            if keywords:
                raise errors.TypingError(f"a kernel must pass the arguments of {name} by position")
            return _signature(self.context, self.this, name, arguments).as_method()

    @lower_builtin(Template.key, _ObjectType, types.VarArg(types.Any))
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(context, builder, name, signature, values)

    return Template


def _signature(context: Any, kind: _ObjectType, name: str, arguments: tuple[Any, ...]) -> Any:
    if method := kind.owner._kernel(name):
        given = (kind, *map(types.unliteral, arguments))
        return method._numba_type_.get_call_type(context, given, {})
    member = inspect.getattr_static(kind.owner, name)
    plain = inspect.isfunction(member) and not arguments
    if not plain or member.__annotations__.get("return") not in (None, "None"):
        raise errors.TypingError(
            f"{kind.owner.__name__}.{name} must be a kernel: one can call a Python method "
            "only if that takes and returns nothing"
        )
    return types.none(kind).replace(pysig=inspect.signature(member))


def _call(context: Any, builder: Any, name: str, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    if not (method := kind.owner._kernel(name)):
        return _call_python(context, builder, kind, name, values[0])
    call = context.get_function(method._numba_type_, signature)
    result = call(builder, values)
    context.add_linking_libs(getattr(call, "libs", ()))
    return result


def _call_python(context: Any, builder: Any, kind: _ObjectType, name: str, cells: Any) -> Any:
    """An exception, Ctrl-C included, unwinds the kernels and reaches their Python caller."""
    api = context.get_python_api(builder)
    owner = builder.load(_cell(context, builder, kind, cells, "_owner", types.pyobject))
    lock = api.gil_ensure()
    method = api.string_from_string(context.insert_const_string(builder.module, name))
    result = api.call_method(owner, "_call_back", [method])
    api.decref(method)
    api.decref(result)
    api.gil_release(lock)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
        context.call_conv.return_exc(builder)
    return context.get_dummy_value()


@lower_getattr_generic(_ObjectType)
def _get(context: Any, builder: Any, kind: _ObjectType, cells: Any, name: str) -> Any:
    name, layout = kind.meaning(name), layout_of(kind.owner)
    if (stored := kind.stored(name)) is None:
        signature = _signature(context.typing_context, kind, name, ())
        return _call(context, builder, name, signature, [cells])
    if name in layout.fixed:
        values = builder.load(
            _cell(context, builder, kind, cells, "_fixed", types.CPointer(kind.fixed))
        )
        pointer = cgutils.gep_inbounds(builder, values, 0, layout.fixed.index(name))
    else:
        pointer = _cell(context, builder, kind, cells, name, stored)
    value = context.unpack_value(builder, stored, pointer)
    return imputils.impl_ret_borrowed(context, builder, stored, value)


@lower_setattr_generic(_ObjectType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    kind = signature.args[0]
    if name not in layout_of(kind.owner).numbers:
        raise errors.TypingError(f"a kernel can set only numbers, not {kind.owner.__name__}.{name}")
    stored = kind.stored(name)
    value = context.cast(builder, values[1], signature.args[1], stored)
    context.pack_value(
        builder, stored, value, _cell(context, builder, kind, values[0], name, stored)
    )


def _cell(context: Any, builder: Any, kind: _ObjectType, cells: Any, name: str, held: Any) -> Any:
    offset = context.get_constant(types.intp, getattr(layout_of(kind.owner).cells, name).offset)
    return builder.bitcast(builder.gep(cells, [offset]), context.get_data_type(held).as_pointer())
