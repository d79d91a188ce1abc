import pytest

from solver.jit import kernel, load_kernels, optional_kernel


@optional_kernel
def doubled(number: int) -> int:
    return 2 * number


@kernel
def perhaps_doubled(number: int, double: bool) -> int:
    return doubled(number) if double else number


def test_an_optional_kernel_is_not_loaded_with_its_caller_and_calling_it_then_is_an_error():
    load_kernels([__name__])
    assert (perhaps_doubled(3, False), doubled.loaded) == (3, False)
    with pytest.raises(RuntimeError, match="doubled is not loaded"):
        perhaps_doubled(3, True)
    load_kernels([__name__], optional=True)
    assert perhaps_doubled(3, True) == 6
