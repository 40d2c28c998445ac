#pragma once

#include <string>
#include <vector>

#include "bml/run.hpp"
#include "report/term_choice.hpp"
#include "system/path.hpp"
#include "typeset/formats.hpp"

namespace bml {

// The command line.
struct Arguments {
  // --out, or else results/<config's name>.
  Path result_folder() const { return out.empty() ? "results" / Path(input).stem() : Path(out); }

  std::string input;
  std::vector<std::string> folders;
  std::string new_data;
  std::string out;
  std::string shard;
  std::vector<std::string> overrides;
  std::string method;
  PredictionOptions prediction;
  TermChoice terms;
  std::vector<std::string> names;
  std::string measure;
  std::string term;
  Format format = Format::text;
  bool stars = false;
  bool quiet = false;
  bool force = false;
  std::size_t scenario = 1;
  std::size_t replication = 1;
};

void fit_command(const Arguments& arguments);
void study_command(const Arguments& arguments);
void placebo_command(const Arguments& arguments);
void merge_command(const Arguments& arguments);
void simulate_command(const Arguments& arguments);
void predict_command(const Arguments& arguments);
void init_command(const Arguments& arguments);
void check_command(const Arguments& arguments);
void report_command(const Arguments& arguments);
void table_command(const Arguments& arguments);
void schema_command(const Arguments& arguments);

}  // namespace bml
