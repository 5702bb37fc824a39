"""Build the Cython modules. Everything else is in pyproject.toml."""

import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# These let loops vectorise. Unlike -ffast-math, they neither reorder arithmetic nor touch the
# process's floating-point state.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math"]
# Only for modules of these names, which are imported after a check of the processor.
AVX2_FLAGS = ["-mavx2", "-mfma", "-ffp-contract=fast"]
VECTOR_FLAGS = {
    "_vector_avx2": AVX2_FLAGS,
    "_vector_avx512": [*AVX2_FLAGS, "-mavx512f", "-mavx512dq", "-mavx512vl"],
}
# The platform that is built for, which on a Mac need not be the one that builds. This leaves out
# "universal2", whose ARM half has no such flags, and "win-amd64", as the check needs GCC or clang.
WIDE_VECTORS = sysconfig.get_platform().endswith("x86_64")


def module_name(extension: Extension) -> str:
    return extension.name.rpartition(".")[2]


class BuildExtensions(build_ext):
    def build_extension(self, extension: Extension) -> None:
        if self.compiler.compiler_type != "msvc":
            extension.extra_compile_args = FLAGS + VECTOR_FLAGS.get(module_name(extension), [])
        super().build_extension(extension)


extensions = cythonize(
    [
        Extension(".".join(path.with_suffix("").parts), [path.as_posix()])
        for path in sorted(Path("vinecore").rglob("*.pyx"))
        if WIDE_VECTORS or path.stem not in VECTOR_FLAGS
    ],
    compiler_directives={
        "language_level": 3,
        "boundscheck": False,
        "wraparound": False,
        "initializedcheck": False,
        "cdivision": True,
    },
)
for module in extensions:
    module.optional = module_name(module) in VECTOR_FLAGS

setup(
    ext_modules=extensions,
    cmdclass={"build_ext": BuildExtensions},
    options={"build_ext": {"parallel": 2}},
)
