# The Python package with the bml command. `./run package conda` sets the two variables, and builds it.
package:
  name: bml
  version: ${{ env.get("BML_VERSION") }}

source:
  path: ${{ env.get("BML_SDIST") }}

build:
  script:
    content: python -m pip install . --no-build-isolation --no-deps -v
    env:
      # conda-forge has no ReadStat for Windows.
      BML_READSTAT: ${{ "OFF" if win else "ON" }}

requirements:
  build:
    - ${{ compiler("cxx") }}
    - cmake
    - ninja
  host:
    - python
    - pip
    - scikit-build-core >=0.10
    - nanobind >=2.2
    - tbb-devel
    - eigen
    - libboost-headers
    - nlohmann_json
    - cli11
    - fmt
    - fast_float
    - libhwy
    - xxhash
    - isa-l
    - libutf8proc
    - if: unix
      then: [libiconv, readstat]
  run:
    - python
    - numpy >=1.23
    - pandas >=1.5
  # Only their headers are used.
  ignore_run_exports:
    from_package: [libhwy, xxhash]

tests:
  - python:
      imports: [bml]
  - script: bml --version

about:
  summary: Spatial regression on very large data, by bivariate marginal likelihood
  license: MIT
  license_file: LICENSE
