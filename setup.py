"""Builds the Cython kernels. Everything else about the package is in pyproject.toml."""

import os
import platform
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

KERNELS = Path("castro/_kernels")
SHARED = "castro._kernels._cython_support"

# Results must not depend on how the compiler regroups arithmetic: no -ffast-math, no contraction. Intel's
# compiler starts with fast math on. Turning it off resets the flags for errno, traps and contraction, so they follow.
STRICT_MATH = "-fno-fast-math"
FLAGS = [
    "-O3",
    "-g0",
    STRICT_MATH,
    "-fno-math-errno",
    "-fno-trapping-math",
    "-ffp-contract=off",
    "-fno-wrapv",
    "-Wno-unused",
]
X86_FLAGS = {"avx2": ["-mavx2", "-mfma"], "avx512": ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq"]}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "infer_types": True,
}


def dotted(path: Path) -> str:
    return ".".join(path.with_suffix("").parts)


def build_for(instruction_set: str, translated: Extension) -> Extension:
    """One more compilation of the C that Cython has made of a vectorized.pyx, under a name of its own."""
    source = Path(translated.sources[0])
    wrapper = source.with_name(f"{source.stem}_{instruction_set}.c")
    text = f'#define PyInit_{source.stem} PyInit_{wrapper.stem}\n#include "{source.name}"\n'
    if not wrapper.is_file() or wrapper.read_text() != text:
        wrapper.write_text(text)
    return Extension(
        f"{translated.name}_{instruction_set}",
        [str(wrapper)],
        include_dirs=translated.include_dirs,
        depends=[*translated.depends, str(source)],
        extra_compile_args=FLAGS + X86_FLAGS.get(instruction_set, []),
    )


def extensions() -> list[Extension]:
    """One for each .pyx file. A subject's vectorized.pyx gives one for each instruction set."""
    headers = [str(path) for path in KERNELS.glob("*/*.h")]
    sources = [
        Extension(dotted(path), [str(path)], include_dirs=[str(KERNELS)], depends=headers, extra_compile_args=[*FLAGS])
        for path in sorted(KERNELS.rglob("*.pyx"))
    ]
    # Cython's support for memoryviews is compiled once, here, rather than into every module.
    sources.append(Extension(SHARED, ["build/castro/_kernels/_cython_support.c"], extra_compile_args=["-O2", "-g0"]))
    on_x86 = platform.machine().lower() in ("x86_64", "amd64")
    instruction_sets = ["baseline", *X86_FLAGS] if on_x86 else ["baseline"]
    found = []
    for module in cythonize(
        sources, build_dir="build", compiler_directives=DIRECTIVES, shared_utility_qualified_name=SHARED
    ):
        if module.name.endswith(".vectorized"):
            found += [build_for(name, module) for name in instruction_sets]
        else:
            found.append(module)
    return found


class BuildKernels(build_ext):
    """Compiles in parallel, with OpenMP where the compiler has it."""

    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        openmp = ["-fopenmp"] if self.accepts("-fopenmp", "#include <omp.h>") else []
        if not openmp:
            self.warn("this compiler has no OpenMP: each rank will use one thread")
        # GCC interleaves independent chains of arithmetic only when asked. With 16 registers, it must count them.
        scheduling = {"avx512": ["-fschedule-insns"], "avx2": ["-fschedule-insns", "-fsched-pressure"]}
        if not all(map(self.accepts, scheduling["avx2"])):
            scheduling = {}
        for extension in self.extensions:
            extension.extra_compile_args += openmp + scheduling.get(extension.name.rpartition("_")[2], [])
            extension.extra_link_args += [*openmp, STRICT_MATH]  # or loading a kernel might flush all subnormals
        super().build_extensions()

    def accepts(self, flag: str, preamble: str = "") -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(f"{preamble}\nint main(void) {{ return 0; }}\n")
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=[flag, "-Werror"])
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=[flag])
            except (CompileError, LinkError):
                return False
        return True


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildKernels})
