"""The table of kernels for this processor. kernels.h lists them."""

import os


cdef extern from "kernels.h":
    const Kernels* available_kernels(int n)


cdef const Kernels* choose(bint portable) noexcept:
    cdef int n = 0
    while portable and available_kernels(n + 1):
        n += 1
    return available_kernels(n)


kernels = choose(bool(os.environ.get("NONPROJ_PORTABLE")))
INSTRUCTION_SET = kernels.name.decode()
