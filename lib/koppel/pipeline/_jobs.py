"""How runs share the cores of a machine."""

import os

from koppel._errors import InputError

_MOST_JOBS = 4  # by default; a chapter can take more than a gigabyte

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""Each run gets one core: idle threads of BLAS spin, and their number changes its rounding."""


def job_count(given: str | None = None) -> int:
    """How many chapters or cases run at a time."""
    if not (jobs := given or os.environ.get("KOPPEL_JOBS")):
        return min(os.cpu_count() or 1, _MOST_JOBS)
    if not jobs.isdecimal() or not int(jobs):
        raise InputError(
            f"{'--jobs' if given else 'JOBS'}: needs a whole number above 0, not {jobs!r}"
        )
    return int(jobs)
