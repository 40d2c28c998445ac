name: build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The tests that start the program need a POSIX shell and Debian's tools, so the other systems run the unit tests and a fit.
  program:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash -el {0}
    env:
      # conda-forge has no ReadStat for Windows.
      BML_READSTAT: ${{ startsWith(matrix.os, 'windows') && 'OFF' || 'ON' }}
    steps:
      - uses: actions/checkout@v4
      - uses: ilammy/msvc-dev-cmd@v1
      - id: packages
        shell: bash
        run: |
          names=$(awk '$1 == "build" && $3 != "readstat" { printf "%s ", $3 }' cmake/packages.txt)
          [[ $BML_READSTAT == OFF ]] || names+=" readstat libiconv"
          echo "names=$names" >>"$GITHUB_OUTPUT"
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-name: bml
          init-shell: bash
          create-args: ${{ steps.packages.outputs.names }} catch2=2 python=3.12 pip scikit-build-core nanobind
      - name: Build and test the program
        run: |
          export CMAKE_PREFIX_PATH=$CONDA_PREFIX
          [[ $RUNNER_OS != Windows ]] || CMAKE_PREFIX_PATH+=/Library
          echo "CMAKE_PREFIX_PATH=$CMAKE_PREFIX_PATH" >>"$GITHUB_ENV"
          cmake -S . -B build -G Ninja -DFMT_LIBRARY=OFF
          cmake --build build --target bml bml_unit_tests
          ctest --test-dir build --parallel 3 --output-on-failure --exclude-regex _NOT_BUILT
          build/bml fit configs/lucas.json
      - name: Build the wheel, with the libraries that it links
        run: |
          if [[ $RUNNER_OS == Linux ]]; then
            ./run package wheel
          else
            python -m pip wheel ./bindings/python --no-build-isolation --no-deps --wheel-dir build/plain -C cmake.define.FMT_LIBRARY=OFF
            if [[ $RUNNER_OS == macOS ]]; then
              python -m pip install delocate
              delocate-wheel --wheel-dir build/wheelhouse build/plain/*.whl
            else
              python -m pip install delvewheel
              delvewheel repair --analyze-existing-exes --wheel-dir build/wheelhouse build/plain/*.whl
            fi
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: build/wheelhouse/*.whl

  # These machines have none of the libraries.
  wheel:
    needs: program
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: wheelhouse
      - name: Run the README's fit
        run: |
          python -m pip install wheelhouse/*.whl
          awk '/^```/ { is_code = /^```python/; next } is_code' README.md | python -
          bml fit configs/lucas.json
