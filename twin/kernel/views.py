"""Lean array access for compiled code.

numba passes a named tuple of arrays as a hundred arguments, and tests every index for being
negative. `lean` turns the tuple into one pointer and its arrays into plain memory, which compiles
and runs faster. A lean array takes whole-number indices from 0, and has `len` and `shape`.
"""

import operator
from typing import TYPE_CHECKING, Any, TypeVar

from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

Arrays = TypeVar("Arrays")


class _View(types.Type):
    def __init__(self, dtype: Any, ndim: Any) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"View({dtype}, {ndim})")

    def element(self, index: Any) -> Any:
        """The type that indexing gives, or None. Whole numbers are widened to 64 bits."""
        indices = tuple(index) if isinstance(index, types.BaseTuple) else (index,)
        if len(indices) > self.ndim or not all(isinstance(i, types.Integer) for i in indices):
            return None
        if len(indices) < self.ndim:
            return _View(self.dtype, self.ndim - len(indices))
        return types.int64 if isinstance(self.dtype, types.Integer) else self.dtype


class _Reference(types.Type):
    def __init__(self, arrays: Any) -> None:
        self.arrays = arrays
        self.fields = {field: _lean_type(t) for field, t in zip(arrays.fields, arrays, strict=True)}
        super().__init__(f"Reference({arrays})")

    @property
    def mangling_args(self) -> Any:
        return self.arrays.instance_class.__name__, ()

    @property
    def content(self) -> Any:
        return types.Tuple(list(self.fields.values()))


def _lean_type(kind: Any) -> Any:
    if isinstance(kind, types.Array) and isinstance(kind.dtype, types.Number):
        if kind.layout != "C":
            raise TypeError("a lean array must be contiguous")
        return _View(kind.dtype, kind.ndim)
    return kind


@extending.register_model(_View)
class _ViewModel(extending.models.StructModel):
    def __init__(self, manager: Any, view: Any) -> None:
        shape = types.UniTuple(types.int64, view.ndim)
        super().__init__(manager, view, [("data", types.CPointer(view.dtype)), ("shape", shape)])


@extending.register_model(_Reference)
class _ReferenceModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Any) -> None:
        content = manager.lookup(reference.content).get_value_type()
        super().__init__(manager, reference, content.as_pointer())


extending.make_attribute_wrapper(_View, "shape", "shape")


def _make_view(context: Any, builder: Any, view: Any, data: Any, shape: Any) -> Any:
    value = context.get_constant_undef(view)
    return builder.insert_value(builder.insert_value(value, data, 0), shape, 1)


def _to_lean(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if _lean_type(kind) == kind:
        return value
    array = context.make_array(kind)(context, builder, value)
    return _make_view(context, builder, _lean_type(kind), array.data, array.shape)


if TYPE_CHECKING:

    def lean(arrays: Arrays) -> Arrays: ...

else:

    @extending.intrinsic
    def lean(_: Any, arrays: Any) -> Any:
        """For an array or a named tuple of them. The result must not outlive the caller."""
        if isinstance(arrays, types.Array):
            return _lean_type(arrays)(arrays), lambda c, b, _, args: _to_lean(c, b, arrays, args[0])
        reference = _Reference(arrays)

        def build(context: Any, builder: Any, _: Any, args: Any) -> Any:
            values = cgutils.unpack_tuple(builder, args[0])
            fields = [
                _to_lean(context, builder, *pair) for pair in zip(arrays, values, strict=True)
            ]
            return cgutils.alloca_once_value(
                builder, cgutils.make_anonymous_struct(builder, fields)
            )

        return reference(arrays), build


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: Any, field: Any) -> Any:
        return reference.fields.get(field)


@extending.lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: Any, value: Any, field: Any) -> Any:
    return builder.load(
        cgutils.gep_inbounds(builder, value, 0, list(reference.fields).index(field))
    )


@templates.infer_global(len)
class _Length(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        return types.int64(*args) if isinstance(args[0], _View) else None


@templates.infer_global(operator.getitem)
class _Get(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        element = args[0].element(args[1]) if isinstance(args[0], _View) else None
        return None if element is None else element(*args)


@templates.infer_global(operator.setitem)
class _Set(templates.AbstractTemplate):
    def generic(self, args: Any, _: Any) -> Any:
        element = args[0].element(args[1]) if isinstance(args[0], _View) else None
        return types.none(*args[:2], args[0].dtype) if isinstance(element, types.Number) else None


def _address(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, list[Any]]:
    """Of the element or sub-array, and the sub-array's shape."""
    view, index = signature.args[:2]
    if isinstance(index, types.BaseTuple):
        given = zip(cgutils.unpack_tuple(builder, args[1]), index, strict=True)
    else:
        given = [(args[1], index)]
    indices = [context.cast(builder, value, kind, types.int64) for value, kind in given]
    sizes = [builder.extract_value(args[0], [1, axis]) for axis in range(view.ndim)]
    offset = indices[0]
    for axis in range(1, view.ndim):
        offset = builder.mul(offset, sizes[axis], flags=["nsw"])
        if axis < len(indices):
            offset = builder.add(offset, indices[axis], flags=["nsw"])
    data = builder.extract_value(args[0], 0)
    return builder.gep(data, [offset], inbounds=True), sizes[len(indices) :]


@extending.lower_builtin(len, _View)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], [1, 0])


@extending.lower_builtin(operator.getitem, _View, types.Any)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, shape = _address(context, builder, signature, args)
    if shape:
        shape = cgutils.pack_array(builder, shape)
        return _make_view(context, builder, signature.return_type, address, shape)
    return context.cast(
        builder, builder.load(address), signature.args[0].dtype, signature.return_type
    )


@extending.lower_builtin(operator.setitem, _View, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _address(context, builder, signature, args)[0])
    return context.get_dummy_value()
