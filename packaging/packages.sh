# The commands of ./run package, which reads this file. Each prints the path of what it built.
: "${root:?}" "${build:?}" "${cores:?}"
export CMAKE_BUILD_PARALLEL_LEVEL=$cores
version=$(sed -n 's/^project(bml VERSION \([0-9.]*\).*/\1/p' "$root/CMakeLists.txt")
python_tools=(pip scikit-build-core nanobind auditwheel patchelf)

# copy_licenses FOLDER PREFIX PACKAGE... copies those of Debian's packages, or of their like in a conda environment.
copy_licenses() {
  local package name record
  mkdir -p "$1"
  for package in "${@:3}"; do
    if [[ -d $2/conda-meta ]]; then
      name=$(awk -v package="$package" '$2 == package { print $3; exit }' "$root/cmake/packages.txt")
      name=${name:-$package}
      record=("$2/conda-meta/${name%-devel}"-[0-9]*.json)
      find "$(sed -n 's/.*"extracted_package_dir": "\(.*\)".*/\1/p' "${record[0]}")/info/licenses" -type f -exec cat {} + >"$1/$name.txt"
    else
      cp "/usr/share/doc/$package/copyright" "$1/$package.txt"
    fi
  done
}

# These are compiled into every package. R has its own Boost and oneTBB.
header_packages=(libeigen3-dev nlohmann-json3-dev libfmt-dev libfast-float-dev libhwy-dev libxxhash-dev)
wheel_packages=("${header_packages[@]}" libboost-dev libcli11-dev libtbb-dev libisal-dev libutf8proc-dev libreadstat-dev)

# The folder of the libraries that ./run has installed.
libraries_prefix() { if [[ -d $build/conda/conda-meta ]]; then echo "$build/conda"; else echo /usr; fi; }

package_for_deb() {
  install_missing build gdal readstat mpi package
  build_targets "BML_GDAL BML_READSTAT BML_MPI" bml bml_library
  cd "$build" || return
  rm -f bml_*.deb
  logged cpack
  echo "$build"/bml_*.deb
}

# Sets `python` to one that has the tools. Debian 12 lacks them, so they may come from conda-forge, with a Python of
# python3's version.
find_python_tools() {
  local tools own_version
  install_missing python
  python=python3
  { python3 -c 'import pip, scikit_build_core, nanobind, auditwheel' && command -v patchelf; } &>/dev/null && return
  own_version=$(python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
  tools=$build/wheel-tools-$own_version
  [[ -x $tools/bin/patchelf ]] || conda_install "$tools" "python=$own_version" "${python_tools[@]}"
  python=$tools/bin/python
}

# build_wheel PYTHON PREFIX SOURCE FOLDER [PIP OPTION...] also copies the libraries that it links into the wheel.
build_wheel() {
  echo "Building the wheel. The first build takes a few minutes." >&2
  rm -rf "$4"/bml-*.whl "$build/plain-wheel" "$build/licenses"
  [[ ! -d $2/conda-meta ]] || wheel_packages+=(libiconv)
  copy_licenses "$build/licenses" "$2" "${wheel_packages[@]}"
  logged "$1" -m pip wheel "$3" --no-build-isolation --no-deps --no-index --no-cache-dir --wheel-dir "$build/plain-wheel" \
    -C "cmake.define.BML_OTHER_LICENSES=$build/licenses" "${@:5}"
  PATH=$(dirname "$(command -v "$1")"):$PATH logged "$1" -m auditwheel repair --wheel-dir "$4" "$build"/plain-wheel/bml-*.whl
  echo "$4"/bml-*.whl
}

package_for_python() {
  install_missing build
  find_python_tools
  CXX=${CXX:-c++} build_wheel "$python" "$(libraries_prefix)" "$root/bindings/python" "$build" -C "build-dir=$root/build-python"
}

# A source distribution needs pyproject.toml at its top.
package_for_sdist() {
  local stage
  find_python_tools
  stage=$(mktemp -d)
  (cd "$root" && tar -c CMakeLists.txt LICENSE README.md CHANGELOG.md CITATION.cff cmake docs include src configs/schema \
    bindings/python/{CMakeLists.txt,bml,native}) | tar -x -C "$stage"
  sed -e 's|"\.\./\.\."|"."|' -e 's|"\.\./\.\./|"|' -e 's|packages = \["bml"\]|packages = ["bindings/python/bml"]|' \
    "$root/bindings/python/pyproject.toml" >"$stage/pyproject.toml"
  (cd "$stage" && logged "$python" -c 'import sys, scikit_build_core.build as b; b.build_sdist(sys.argv[1])' "$build")
  rm -rf "$stage"
  echo "$build/bml-$version.tar.gz"
}

# conda-forge's compiler can build for an old glibc. The C++ library is linked in, and oneTBB is a release that asks
# little of the system's. It still sets the wheel's tag.
package_for_wheel() {
  local tools own_version sdist libraries
  sdist=$(package_for_sdist)
  own_version=$(python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
  tools=$build/old-glibc-$own_version
  read -ra libraries < <(awk '$1 == "build" { printf "%s ", $3 } END { print "" }' "$root/cmake/packages.txt")
  [[ -x $tools/bin/patchelf ]] || conda_install "$tools" "python=$own_version" "${python_tools[@]}" "${libraries[@]}" \
    "sysroot_linux-$(uname -m | sed s/x86_//)=2.17" 'tbb-devel=2021.7'
  PATH=$tools/bin:$PATH CMAKE_PREFIX_PATH=$tools CXX=$tools/bin/c++ LDFLAGS="-static-libstdc++ -static-libgcc -Wl,--exclude-libs,ALL" \
    build_wheel "$tools/bin/python" "$tools" "$sdist" "$build/wheelhouse" -C cmake.define.FMT_LIBRARY=OFF
}

package_for_conda() {
  local tools=$build/conda-tools
  [[ -x $tools/bin/rattler-build ]] || conda_install "$tools" rattler-build
  echo "Building the conda package, which takes a few minutes." >&2
  rm -f "$build"/conda-packages/*/bml-*.conda
  BML_SDIST=$(package_for_sdist) BML_VERSION=$version logged "$tools/bin/rattler-build" build --recipe "$root/packaging/conda/recipe.yaml" \
    --channel conda-forge --output-dir "$build/conda-packages"
  echo "$build"/conda-packages/*/bml-*.conda
}

# The source package takes along the header libraries that CRAN lacks. RcppEigen is too old in Debian 12.
package_for_r() {
  local stage=$build/r-source/bml prefix
  install_missing build r
  prefix=$(libraries_prefix)
  rm -rf "$stage" "$build"/bml_*.tar.gz
  mkdir -p "$stage/tools/vendor/unsupported/Eigen/src"
  cp -RL "$root/bindings/r/." "$stage"
  cp -RL "$prefix"/include/{eigen3/Eigen,nlohmann,fmt,fast_float,hwy,xxhash.h} "$stage/tools/vendor"
  rm -rf "$stage"/tools/vendor/hwy/{contrib,tests}
  cp -RL "$prefix/include/eigen3/unsupported/Eigen/FFT" "$stage/tools/vendor/unsupported/Eigen"
  cp -RL "$prefix/include/eigen3/unsupported/Eigen/src/FFT" "$stage/tools/vendor/unsupported/Eigen/src"
  copy_licenses "$stage/inst/licenses" "$prefix" "${header_packages[@]}"
  cd "$build" || return
  echo "Building the R package. Its vignette needs it compiled, which takes a few minutes." >&2
  MAKEFLAGS=${MAKEFLAGS:--j$cores} logged R CMD build "$stage"
  echo "$build"/bml_*.tar.gz
}
