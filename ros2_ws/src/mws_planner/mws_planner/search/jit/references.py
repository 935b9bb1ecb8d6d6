"""Lets kernels pass a named tuple of arrays as one pointer.

Numba passes a tuple by value, as seven machine words for each array. With the model and the state that is some 350
arguments a call, and writing those out would take most of the time to compile.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model, type_callable

T = TypeVar("T")


def by_reference(tables: T) -> T:
    """Return a pointer to the named tuple `tables`, whose fields kernels read as they would the tuple's own.

    Call it in an entry: the pointer is valid until that returns. In plain Python it returns the tuple itself.
    """
    return tables


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


register_model(_Reference)(models.OpaqueModel)


@type_callable(by_reference)
def _type_of_reference(context: Any) -> Callable[[Any], _Reference]:
    return lambda tables: _Reference(tables)


@lower_builtin(by_reference, types.BaseNamedTuple)  # type: ignore[attr-defined]
def _take_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)
    # LLVM must not see through this, or it might move a load that is marked invariant to before the store above.
    identity = ir.FunctionType(cgutils.voidptr_t, [cgutils.voidptr_t])
    return builder.asm(identity, "", "=r,0,~{memory}", [address], side_effect=True)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        target = reference.target
        return target.types[target.fields.index(name)] if name in target.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    layout = context.get_value_type(reference.target)
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, builder.bitcast(address, layout.as_pointer()), 0, index)
    return _load_invariant(builder, field, layout.elements[index])


def _load_invariant(builder: Any, address: Any, layout: Any) -> Any:
    """Word by word, each marked as never changing, so that it can stay in a register across the stores to an array."""
    if not isinstance(layout, ir.Aggregate):
        word = builder.load(address)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = layout(ir.Undefined)
    for i, element in enumerate(layout.elements):
        part = _load_invariant(builder, cgutils.gep_inbounds(builder, address, 0, i), element)
        value = builder.insert_value(value, part, i)
    return value
