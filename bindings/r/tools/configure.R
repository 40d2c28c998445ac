# Has R compile the C++ library, whose sources are in tools/bml. This writes src/Makevars, and a file in src for
# each unit that CMake would make.

library_path <- function(...) file.path("tools", "bml", ...)

write_unit <- function(name, sources) {
  writeLines(sprintf("#include \"%s\"", sources), file.path("src", sprintf("unit_%s.cpp", name)))
}

for (words in strsplit(grep("^[a-z]", readLines(library_path("cmake", "units.txt")), value = TRUE), " +")) {
  sources <- lapply(words[-1], function(folder) file.path(folder, list.files(library_path("src", folder), "\\.cpp$")))
  write_unit(words[1], sort(unlist(sources), method = "radix"))
}
write_unit("kernels", "kernels/kernels.cpp")
page <- readLines(library_path("docs", "warnings.md"))
writeLines(c("R\"page(", page, ")page\""), file.path("src", "warnings_page.inc"), useBytes = TRUE)

compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CXX20"), stdout = TRUE)
is_accepted <- function(flag) {
  source <- tempfile(fileext = ".cpp")
  writeLines("int probe;", source)
  command <- paste(compiler, "-Werror", flag, "-c", shQuote(source), "-o", shQuote(tempfile(fileext = ".o")))
  system(command, ignore.stdout = TRUE, ignore.stderr = TRUE) == 0
}

# cmake/modules.cmake gives the reasons for these.
is_windows <- .Platform$OS.type == "windows"
flags <- c("-ffp-contract=off", "-fno-math-errno", "-fopenmp-simd", "-fno-builtin-malloc")
if (is_windows) flags <- c(flags, "-Wa,-muse-unaligned-vector-move", "-Wa,-mbig-obj")

has_tbb <- !is.null(RcppParallel::tbbLibraryPath("tbb"))
defines <- c(
  sprintf("BML_VERSION='\"%s\"'", read.dcf("DESCRIPTION", "Version")), "BML_MODULES_FROM_PROGRAM='\".\"'",
  "EIGEN_NO_CPUID", "EIGEN_DONT_PARALLELIZE", "FMT_HEADER_ONLY", if (!has_tbb) "BML_PLAIN_THREADS"
)
# An install from git has no copies of the header libraries, and takes the system's.
headers <- if (dir.exists("tools/vendor")) "../tools/vendor" else "/usr/include/eigen3"
tbb_flags <- function(flags_of) if (has_tbb) utils::capture.output(flags_of())
libraries <- c("-lz", if (is_windows) "-lshell32", if (Sys.info()[["sysname"]] == "Darwin") "-liconv")

assignment <- function(name, ...) paste(c(name, "=", ...), collapse = " ")
writeLines(c(
  assignment("CXX_STD", "CXX20"),
  assignment(
    "PKG_CPPFLAGS", paste0("-I", c(".", "../tools/bml/include", "../tools/bml/src", headers)), paste0("-D", defines),
    tbb_flags(RcppParallel::CxxFlags)
  ),
  assignment("PKG_CXXFLAGS", "$(CXX_VISIBILITY)", Filter(is_accepted, flags)),
  assignment("PKG_LIBS", tbb_flags(RcppParallel::LdFlags), libraries)
), file.path("src", "Makevars"))
