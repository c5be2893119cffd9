#!/usr/bin/env bash
# Builds the manylinux wheel and the source distribution into dist/. Usage: wheel.sh [PYTHON]
# With a Python of 3.12 or later, the wheel has the stable ABI and serves every later one. zig compiles for an old glibc.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$root/build-wheel
glibc=17
machine=$(uname -m)

Utilities/bootstrap.sh test
"${1:-python3}" -m venv "$work/tools"
export PATH=$work/tools/bin:$PATH
pip install --quiet --disable-pip-version-check auditwheel build nanobind patchelf scikit-build-core ziglang==0.17.1
zig=$(python -c 'import ziglang; print(ziglang.__path__[0])')/zig

# Those of the libraries that are compiled in, or copied in.
mkdir -p "$work/notices"
for package in libcli11-dev libdeflate-dev libeigen3-dev libhwy-dev libisal-dev nlohmann-json3-dev; do
  cp "/usr/share/doc/$package/copyright" "$work/notices/${package%-dev}"
done
cp "$work"/tools/lib/*/site-packages/nanobind-*/licenses/LICENSE "$work/notices/nanobind"
cp "$(dirname "$zig")/lib/libcxx/LICENSE.TXT" "$work/notices/libc++"

rm -rf "$work/dist"
env -u LDFLAGS python -m build --sdist --wheel --no-isolation --outdir "$work/dist" \
  -Ccmake.define.CMAKE_TOOLCHAIN_FILE="$root/CMake/Toolchains/Zig.cmake" -Ccmake.define.JDTI_ZIG="$zig" \
  -Ccmake.define.JDTI_ZIG_TARGET="$machine-linux-gnu.2.$glibc" -Ccmake.define.JDTI_NOTICES="$work/notices" \
  -Ccmake.define.CMAKE_LIBRARY_ARCHITECTURE="$machine-linux-gnu" -Cbuild-dir="$work/objects"
auditwheel repair --plat "manylinux_2_${glibc}_$machine" --wheel-dir dist "$work"/dist/*.whl
cp "$work"/dist/*.tar.gz dist/
auditwheel show dist/*.whl
