#include "run/single_table.hpp"

#include "core/fail.hpp"
#include "store/output_file.hpp"
#include "store/result_folder.hpp"
#include "summary/csv_writer.hpp"
#include "summary/result_columns.hpp"

namespace bml {

void require_place_for_table(const Path& out, const Inputs& inputs, const Path& source) {
  std::error_code absent;
  const Json record = is_directory(source, absent) && equivalent(absolute(out).parent_path(), source, absent)
                          ? record_in(source)
                          : Json();
  const bool is_result =
      !record.is_null() && (out.filename() == record_file_name || record["outputs"].contains(out.filename().string()));
  if (is_directory(out)) fail("{} is a folder. Give " BML_OPTION("--out") " the name of a CSV file.", out.string());
  if (inputs.includes(out) || equivalent(out, source, absent) || is_result)
    fail("{} is an input of this run, and would be replaced. Choose another " BML_OPTION("--out") ".", out.string());
}

void deliver_table(Call& call, const ResultTable& table) {
  const Request& request = call.request();
  if (request.returns_results) call.response().tables[table.name] = columns_of(table);
  if (request.out.empty()) return;
  write_whole_file(request.out, [&](OutputFile& output) {
    CsvWriter([&](std::string_view text) { output.write(text); }).write(table);
  });
}

}  // namespace bml
