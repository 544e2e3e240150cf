# What .ci/platforms, .ci/windows and .ci/arm share. They need the .venv of the README's test command.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CI=true OPENBLAS_NUM_THREADS=1
unset PYTHONPATH PYTHONDONTWRITEBYTECODE # Compiling each import again is slow in an emulator.

root=$PWD
venv=${VENV:-$root/.venv}
work=$root/build/platforms
tools=$work/tools/bin

# Usage: make_python FOLDER CONDA_PLATFORM
make_python() {
  micromamba create --yes --quiet --root-prefix "$1-packages" --prefix "$1" --platform "$2" \
    --override-channels --channel conda-forge python=3.11
}

# Usage: install_wheels SITE_PACKAGES UV_PLATFORM REQUIREMENT...
install_wheels() {
  "$tools/uv" pip install --quiet --python "$tools/python" --python-version 3.11 \
    --only-binary :all: --target "$1" --python-platform "$2" "${@:3}"
}

# Copies the tests away from the package's source, so that they can import only the installed wheel.
copy_tests() {
  cp -r tests benchmarks hatch_build.py pyproject.toml "$1"
}
