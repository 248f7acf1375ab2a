"""The package's errors, and the domain checks that raise them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .notes import Choice

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = Any
"""A float where the arguments were numbers, an array where any was an array."""
Seed: TypeAlias = int | np.random.Generator | None


class InputError(ValueError):
    """Input that has no answer as it stands. The message names the cause and the cure.

    Attributes
    ----------
    code : str
        The kind of fault, such as ``"pooled_stress"``.
    choices : tuple
        If the input has several meanings, one entry for each. An entry has its ``meaning`` in
        words, the ``keywords`` with which the same call goes on, and the command's ``flags``.
    cause : str
        The message without the choices.
    """

    __module__ = "laserlife_helpers"  # as a traceback shows it
    code = "bad_input"
    row: tuple[int, str] | None = None
    """The position of a faulty row and its fault, so that a reader can name the file's own row."""

    def __init__(self, cause: str = "", *, code: str = "", choices: Iterable[Choice] = ()) -> None:
        self.cause, self.code, self.choices = cause, code or self.code, tuple(choices)
        super().__init__("\n  ".join([cause, *map(str, self.choices)]))


class NoEstimateError(InputError):
    """Valid data that cannot determine the model, such as a test without failures."""

    __module__ = "laserlife_helpers"
    code = "no_estimate"


def numbers(name: str, value: ArrayLike) -> Array:
    """Return a float copy of ``value``, refusing words, dates, durations and masked entries."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "mMc" or np.ma.is_masked(value):
            raise TypeError("dates, durations, complex and masked values are not converted")
        return array.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be plain numbers: {error}.") from None


def require(name: str, value: ArrayLike, valid: Callable, rule: str, code: str = "") -> Array:
    """Return ``value`` as floats, or name the first entry for which ``valid`` is false."""
    array = numbers(name, value)
    passed = np.asarray(valid(array))
    if not passed.all():
        raise InputError(f"{name} must be {rule}; got {array[~passed].flat[0]:g}.", code=code)
    return array


def finite(name: str, value: ArrayLike) -> Array:
    return require(name, value, np.isfinite, "a finite number")


def positive(name: str, value: ArrayLike) -> Array:
    return require(name, value, lambda x: (x > 0) & (x < np.inf), "finite and above 0")


def non_negative(name: str, value: ArrayLike) -> Array:
    return require(name, value, lambda x: (x >= 0) & (x < np.inf), "finite and 0 or more")


def probability(name: str, value: ArrayLike, *, allow_zero: bool = False) -> Array:
    """Check a fraction strictly between 0 and 1, or from 0 with ``allow_zero``."""
    rule = f"a fraction {'from' if allow_zero else 'above'} 0 and below 1 (write 95 % as 0.95)"
    return require(name, value, lambda x: ((x >= 0) if allow_zero else (x > 0)) & (x < 1), rule)


def single(name: str, value: ArrayLike) -> float:
    array = finite(name, value)
    if array.size != 1:
        raise InputError(f"{name} must be one number here; got {array.size}. Call once for each.")
    return array.item()


def confidence_levels(name: str, value: ArrayLike) -> Array:
    """Below 0.5 a level is nearly always a significance, such as 0.05, given by mistake."""
    rule = "a fraction from 0.5 and below 1 (write 95 % as 0.95)"
    return require(name, value, lambda x: (x >= 0.5) & (x < 1), rule)


def confidence_level(level: ArrayLike) -> float:
    return single("level", confidence_levels("level", level))


def together(**values: Any) -> None:
    """Check that arrays broadcast against each other."""
    try:
        np.broadcast(*values.values())
    except ValueError:
        shapes = {name: numbers(name, value).shape for name, value in values.items()}
        sizes = [f"{name} has {' × '.join(map(str, s))}" for name, s in shapes.items() if s]
        raise InputError(
            f"The arrays differ in length: {', '.join(sizes)}. Give one length, or single numbers."
        ) from None


def instance(name: str, value: object, kind: type, cure: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} cannot be of type {type(value).__name__}. {cure}")


def by_name(name: str, value: Mapping[str, Any] | None) -> Mapping[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f'{name} must give values by name, as in {{"current_ma": [10, 20]}}.')
    return value


def random_generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"seed must be a whole number, 0 or more, or a NumPy generator; got {seed!r}."
        ) from None


def whole(name: str, value: ArrayLike, minimum: int = 1) -> NDArray[np.int64]:
    def valid(x: Array) -> Any:
        return (x >= minimum) & (x < 2**53) & (x == np.floor(x))

    return require(name, value, valid, f"a whole number, {minimum} or more").astype(np.int64)


def sample_shape(size: ArrayLike) -> tuple[int, ...]:
    return tuple(whole("size", size, 0).ravel().tolist())


def one_of(name: str, value: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}; got {value!r}.")
    return value


def column(name: str, value: ArrayLike, size: int) -> Array:
    """One number for each row, from so many or from one for all."""
    return _for_each_row(name, numbers(name, value), size)


def text_column(name: str, value: ArrayLike, size: int) -> NDArray[np.str_]:
    """The same for text, in which a missing value becomes empty."""
    text = np.char.strip(_for_each_row(name, np.asarray(value).astype(str), size))
    return np.where(np.isin(text, ["nan", "None", "<NA>"]), "", text)


def _for_each_row(name: str, array: NDArray[Any], size: int) -> NDArray[Any]:
    if array.shape not in ((), (size,)):
        raise InputError(f"{name} needs one value for each of the {size} rows; got {array.size}.")
    return array if array.ndim else np.full(size, array)


def set_fields(made: object, /, **fields: Any) -> None:
    """Store checked values in frozen data. It is only for their constructor, and for unpickling."""
    for name, value in fields.items():
        object.__setattr__(made, name, value)


def plain(array: ArrayLike) -> Values:
    """Unwrap a single value to a Python number, which prints without NumPy's wrapper."""
    array = np.asarray(array)
    return array.item() if array.ndim == 0 else array
